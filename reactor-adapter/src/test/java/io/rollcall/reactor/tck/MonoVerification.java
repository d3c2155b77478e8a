package io.rollcall.reactor.tck;

import io.rollcall.reactor.Waits;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;

/** The TCK for a wait that emits one answer. */
abstract class MonoVerification<T> extends Verification<T> {
  abstract Mono<T> answering();

  /** A wait is empty only as {@code await}, which is the same publisher with another answer. */
  @Override
  @SuppressWarnings("unchecked")
  public Publisher<T> createPublisher(long elements) {
    return elements == 0 ? (Mono<T>) Waits.await(signaled()) : answering();
  }

  /** The TCK wants an error without any request, and a wait does nothing until there is one. */
  @Override
  public Publisher<T> createFailedPublisher() {
    return null;
  }

  @Override
  public long maxElementsFromPublisher() {
    return 1;
  }
}
