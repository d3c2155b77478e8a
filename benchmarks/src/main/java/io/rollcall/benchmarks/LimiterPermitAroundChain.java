package io.rollcall.benchmarks;

import reactor.core.publisher.Mono;

/** The same with an operator in the body. */
public class LimiterPermitAroundChain extends LimiterPermit {
  @Override
  Mono<Long> bodyAround(Mono<Long> call) {
    return call.map(entry -> entry);
  }
}
