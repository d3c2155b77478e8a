package io.rollcall.reactor.tck;

import io.rollcall.reactor.Waits;
import java.util.List;
import java.util.OptionalInt;
import reactor.core.publisher.Mono;

public class AnyTckTest extends MonoVerification<OptionalInt> {
  @Override
  Mono<OptionalInt> answering() {
    return Waits.resumeOnAnySignaled(List.of(failed(), signaled()));
  }
}
