package io.rollcall.reactor.tck;

import io.rollcall.reactor.Waits;
import java.time.Duration;
import reactor.core.publisher.Mono;

public class TryAwaitTckTest extends MonoVerification<Boolean> {
  @Override
  Mono<Boolean> answering() {
    return Waits.tryAwait(signaled(), Duration.ZERO);
  }
}
