package io.rollcall.benchmarks;

import reactor.core.publisher.Mono;

/** The same with an operator in the body, which must then be subscribed to and not just called. */
public class PermitAroundChain extends Permit {
  @Override
  Mono<Long> bodyAround(Mono<Long> call) {
    return call.map(entry -> entry);
  }
}
