package io.rollcall.reactor.tck;

import io.rollcall.reactor.Waits;
import java.util.List;
import reactor.core.publisher.Mono;

public class QuorumTckTest extends MonoVerification<boolean[]> {
  @Override
  Mono<boolean[]> answering() {
    return Waits.resumeOnQuorum(2, List.of(signaled(), signaled(), failed()));
  }
}
