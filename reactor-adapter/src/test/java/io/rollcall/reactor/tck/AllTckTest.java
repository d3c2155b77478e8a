package io.rollcall.reactor.tck;

import io.rollcall.reactor.Waits;
import java.time.Duration;
import java.util.List;
import reactor.core.publisher.Mono;

public class AllTckTest extends MonoVerification<boolean[]> {
  @Override
  Mono<boolean[]> answering() {
    return Waits.resumeOnAllSignaled(List.of(signaled(), failed()), Duration.ofHours(1));
  }
}
