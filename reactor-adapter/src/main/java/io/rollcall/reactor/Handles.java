package io.rollcall.reactor;

import io.rollcall.Handle;
import io.rollcall.reactor.internal.waits.PublisherHandle;
import java.util.NoSuchElementException;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;

/**
 * Makes handles of publishers, so that they can be awaited beside events and permits.
 *
 * <p>These handles are cold. Each wait subscribes anew, with its subscriber's {@code Context},
 * after it has joined its other handles and armed its timer, and not at all if it is over by then.
 * It cancels the subscription when it ends. A publisher that throws from {@code subscribe} has
 * failed. Values are not kept: they go to Reactor's discard hook.
 */
public final class Handles {
  private Handles() {}

  /**
   * Returns a handle that is signaled when the source succeeds, with any value (even {@code false})
   * or with none, and fails when the source does.
   */
  public static Handle of(Mono<?> source) {
    return PublisherHandle.of(source);
  }

  /**
   * Returns a handle that is signaled by the source's first element. If the source completes
   * without one, the handle fails with a {@link NoSuchElementException}.
   */
  public static Handle firstValueOf(Publisher<?> source) {
    return PublisherHandle.firstValueOf(source);
  }
}
