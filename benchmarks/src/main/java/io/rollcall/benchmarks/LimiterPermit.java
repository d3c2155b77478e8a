package io.rollcall.benchmarks;

import io.rollcall.AsyncLimiter;
import io.rollcall.reactor.Guard;
import reactor.core.publisher.Mono;

/** As {@link Permit}, with a guard on a limiter. Like the rival's operator, it is made once. */
public class LimiterPermit extends Permit {
  private final Guard guard = Guard.permit(new AsyncLimiter(25));

  @Override
  Mono<Long> limit(Mono<Long> body) {
    return guard.run(body);
  }
}
