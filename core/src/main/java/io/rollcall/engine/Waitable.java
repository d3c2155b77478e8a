package io.rollcall.engine;

import org.jspecify.annotations.Nullable;

/**
 * The engine's side of a handle. Most handles are their own queue. A view, such as three permits of
 * a semaphore, leaves its own empty and puts its waiters in the queue of what it views.
 */
public abstract class Waitable extends WaitQueue {
  protected Waitable() {}

  /**
   * Returns a new waiter that has {@linkplain Waiter#join joined}. If this throws, nothing is taken
   * or queued.
   */
  protected abstract Waiter<?> join(Claimant claimant, boolean probe);

  /** Returns whether a wait takes something from this handle. */
  protected boolean consumes() {
    return false;
  }

  /**
   * Returns what one observer waits on again and again to see each signal from now on, or null if
   * this handle is good for one signal only.
   */
  protected @Nullable Waitable recurrence() {
    return null;
  }

  /** Returns what is signaled while this handle is not, or null if that cannot be waited for. */
  protected @Nullable Waitable opposite() {
    return null;
  }
}
