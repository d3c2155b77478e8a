package io.rollcall;

import io.rollcall.engine.Claimant;
import io.rollcall.engine.Waiter;

/** A count that is signaled for good once it reaches zero. A wait takes nothing from it. */
public final class AsyncLatch extends Handle {
  /** Guarded by the lock. */
  private long count;

  /**
   * Creates a latch that opens after {@code count} calls of {@link #countDown}.
   *
   * @throws IllegalArgumentException if {@code count} is negative
   */
  public AsyncLatch(long count) {
    Arguments.requireNonNegative(count, "count");
    this.count = count;
  }

  /** Lowers the count, and releases every waiter when it reaches zero. At zero it does nothing. */
  public void countDown() {
    lock();
    if (count > 0) {
      count--;
    }
    unlockAndResume();
  }

  /** Returns how many calls of {@link #countDown} are still needed. */
  public long count() {
    return read(() -> count);
  }

  /** Returns the number of pending waits. */
  public int waiterCount() {
    return queueLength();
  }

  @Override
  public String toString() {
    return "AsyncLatch[count=" + count() + ", waiters=" + waiterCount() + "]";
  }

  @Override
  protected Waiter<?> join(Claimant claimant, boolean probe) {
    return new UntilZero(this, claimant).join(probe);
  }

  private static final class UntilZero extends Waiter<AsyncLatch> {
    UntilZero(AsyncLatch latch, Claimant claimant) {
      super(latch, claimant);
    }

    @Override
    protected boolean isReady() {
      return queue.count == 0;
    }
  }
}
