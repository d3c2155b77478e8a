package io.rollcall.reactor.tck;

import static java.time.Duration.ofMillis;

import io.rollcall.reactor.SingleFlight;
import reactor.core.publisher.Mono;

public class SingleFlightTckTest extends MonoVerification<Long> {
  @Override
  Mono<Long> answering() {
    return new SingleFlight<String, Long>().run("key", Mono.delay(ofMillis(1)));
  }
}
