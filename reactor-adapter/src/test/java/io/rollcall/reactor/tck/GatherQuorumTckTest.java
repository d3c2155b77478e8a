package io.rollcall.reactor.tck;

import static java.time.Duration.ofMillis;

import io.rollcall.reactor.Gather;
import java.util.List;
import java.util.Map;
import reactor.core.publisher.Mono;

/** The forms that need successes share one subscription class. */
public class GatherQuorumTckTest extends MonoVerification<Map<Integer, Long>> {
  @Override
  Mono<Map<Integer, Long>> answering() {
    return Gather.of(List.of(Mono.<Long>never(), Mono.just(1L))).hedge(ofMillis(1)).quorum(1);
  }
}
