package io.rollcall;

import io.rollcall.engine.Claimant;
import io.rollcall.engine.Waitable;
import io.rollcall.engine.Waiter;

/**
 * A turnstile: each {@link #set} lets one wait through. A wait takes the signal, and one that is
 * cancelled before delivery gives it back as if by {@code set()}.
 */
public final class AutoResetEvent extends Handle {
  /** Guarded by the lock. */
  private boolean set;

  /** Creates an event that is not set. */
  public AutoResetEvent() {}

  /** Creates an event in the given state. */
  public AutoResetEvent(boolean set) {
    this.set = set;
  }

  /**
   * Releases the longest waiter, or else stores the signal for the next wait. At most one signal is
   * stored: use an {@link AsyncSemaphore} to count them.
   */
  public void set() {
    become(true);
  }

  /** Drops the stored signal, if any. */
  public void reset() {
    become(false);
  }

  /** Returns whether a signal is stored. */
  public boolean isSet() {
    return read(() -> set);
  }

  /** Returns the number of pending waits. */
  public int waiterCount() {
    return queueLength();
  }

  @Override
  public String toString() {
    return "AutoResetEvent[set=" + isSet() + ", waiters=" + waiterCount() + "]";
  }

  @Override
  protected Waiter<?> join(Claimant claimant, boolean probe) {
    return new ForSignal(this, claimant).join(probe);
  }

  @Override
  protected boolean consumes() {
    return true;
  }

  @Override
  protected Waitable recurrence() {
    return this;
  }

  private void become(boolean state) {
    lock();
    set = state;
    unlockAndResume();
  }

  private static final class ForSignal extends Waiter<AutoResetEvent> {
    ForSignal(AutoResetEvent event, Claimant claimant) {
      super(event, claimant);
    }

    @Override
    protected boolean isReady() {
      return queue.set;
    }

    @Override
    protected void take() {
      queue.set = false;
    }

    @Override
    protected void putBack() {
      queue.set = true;
    }
  }
}
