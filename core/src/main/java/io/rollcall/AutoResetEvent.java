package io.rollcall;

import io.rollcall.engine.Trampoline;
import io.rollcall.engine.Waitable;

/**
 * A turnstile: each {@link #set} lets one wait through. A wait takes the signal, and one that is
 * cancelled before delivery gives it back as if by {@code set()}.
 */
public final class AutoResetEvent extends Handle {
  private final PermitQueue queue;

  /** Creates an event that is not set. */
  public AutoResetEvent() {
    this(false);
  }

  /** Creates an event in the given state. */
  public AutoResetEvent(boolean set) {
    this.queue = PermitQueue.ofAtMostOne(set);
  }

  /**
   * Releases the longest waiter, or else stores the signal for the next wait. At most one signal is
   * stored: use an {@link AsyncSemaphore} to count them.
   */
  public void set() {
    Trampoline.resume(queue.release(1));
  }

  /** Drops the stored signal, if any. */
  public void reset() {
    queue.tryTake(1);
  }

  /** Returns whether a signal is stored. */
  public boolean isSet() {
    return queue.available() > 0;
  }

  /** Returns the number of pending waits. */
  public int waiterCount() {
    return queue.length();
  }

  @Override
  public String toString() {
    return "AutoResetEvent[set=" + isSet() + ", waiters=" + waiterCount() + "]";
  }

  @Override
  Waitable waitable() {
    return queue;
  }
}
