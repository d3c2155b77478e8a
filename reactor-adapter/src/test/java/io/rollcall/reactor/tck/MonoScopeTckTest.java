package io.rollcall.reactor.tck;

import io.rollcall.AsyncSemaphore;
import io.rollcall.reactor.Locks;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;

public class MonoScopeTckTest extends MonoVerification<Integer> {
  @Override
  Mono<Integer> answering() {
    return Locks.withPermit(new AsyncSemaphore(1), Mono.just(1));
  }

  @Override
  public Publisher<Integer> createPublisher(long elements) {
    return elements == 0 ? Locks.withPermit(new AsyncSemaphore(1), Mono.empty()) : answering();
  }
}
