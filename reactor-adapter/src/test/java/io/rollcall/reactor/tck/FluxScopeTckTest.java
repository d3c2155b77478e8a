package io.rollcall.reactor.tck;

import io.rollcall.AsyncMutex;
import io.rollcall.reactor.Locks;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;

public class FluxScopeTckTest extends Verification<Integer> {
  /** Each subscriber gets a mutex of its own, since the TCK expects them to run side by side. */
  @Override
  public Publisher<Integer> createPublisher(long elements) {
    return subscriber ->
        Locks.withLock(new AsyncMutex(), Flux.range(0, (int) elements)).subscribe(subscriber);
  }

  /** The TCK wants an error without any request, and a scope does nothing until there is one. */
  @Override
  public Publisher<Integer> createFailedPublisher() {
    return null;
  }

  @Override
  public long maxElementsFromPublisher() {
    return Integer.MAX_VALUE;
  }
}
