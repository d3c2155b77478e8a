package io.rollcall;

import io.rollcall.engine.Claimant;
import io.rollcall.engine.Waitable;
import io.rollcall.engine.Waiter;
import org.jspecify.annotations.Nullable;

/**
 * A fair counting semaphore. As a handle it stands for one permit, and {@link #permits} for more.
 * Permits have no owner: anyone may release them, also beyond the initial number.
 *
 * <p>A wait for many permits at the head of the queue holds up smaller ones behind it, so it cannot
 * starve. If it leaves, they are looked at again.
 */
public final class AsyncSemaphore extends Handle {
  /** Guarded by the lock. A long, so that giving back cannot overflow however much was released. */
  private long available;

  /**
   * Creates a semaphore with that many permits available.
   *
   * @throws IllegalArgumentException if {@code permits} is negative
   */
  public AsyncSemaphore(int permits) {
    Arguments.requireNonNegative(permits, "permits");
    this.available = permits;
  }

  /**
   * Returns a handle whose every wait takes that many permits, all at once.
   *
   * @throws IllegalArgumentException if {@code permits} is negative
   */
  public Handle permits(int permits) {
    Arguments.requireNonNegative(permits, "permits");
    return permits == 1 ? this : new Permits(permits);
  }

  /** Takes a permit if one is available and nobody is queued. */
  public boolean tryAcquire() {
    return tryAcquire(1);
  }

  /**
   * Takes that many permits if all are available and nobody is queued.
   *
   * @throws IllegalArgumentException if {@code permits} is negative
   */
  public boolean tryAcquire(int permits) {
    Arguments.requireNonNegative(permits, "permits");
    lock();
    boolean acquired = firstWaiter() == null && available >= permits;
    if (acquired) {
      available -= permits;
    }
    unlock();
    return acquired;
  }

  /**
   * Adds a permit.
   *
   * @throws IllegalArgumentException if more than {@link Integer#MAX_VALUE} would be available
   */
  public void release() {
    release(1);
  }

  /**
   * Adds that many permits, and serves the waiters that they satisfy.
   *
   * @throws IllegalArgumentException if {@code permits} is negative, or if more than {@link
   *     Integer#MAX_VALUE} would be available
   */
  public void release(int permits) {
    Arguments.requireNonNegative(permits, "permits");
    lock();
    long before = available;
    boolean fits = before + permits <= Integer.MAX_VALUE;
    if (fits) {
      available += permits;
    }
    unlockAndResume();
    if (!fits) {
      throw new IllegalArgumentException(
          "permits would overflow the count: " + permits + " on top of " + before);
    }
  }

  /** Returns the number of permits that nobody holds. */
  public int availablePermits() {
    return (int) Math.min(read(() -> available), Integer.MAX_VALUE);
  }

  /** Returns the number of pending waits, whatever number of permits they want. */
  public int waiterCount() {
    return queueLength();
  }

  @Override
  public String toString() {
    return "AsyncSemaphore[permits=" + availablePermits() + ", waiters=" + waiterCount() + "]";
  }

  @Override
  protected Waiter<?> join(Claimant claimant, boolean probe) {
    return new ForPermits(this, claimant, 1).join(probe);
  }

  @Override
  protected boolean consumes() {
    return true;
  }

  @Override
  protected Waitable recurrence() {
    return this;
  }

  private final class Permits extends Handle {
    private final int count;

    Permits(int count) {
      this.count = count;
    }

    @Override
    protected Waiter<?> join(Claimant claimant, boolean probe) {
      return new ForPermits(AsyncSemaphore.this, claimant, count).join(probe);
    }

    @Override
    protected boolean consumes() {
      return count > 0;
    }

    @Override
    protected @Nullable Waitable recurrence() {
      return consumes() ? this : null; // No permits at all are there again and again, for ever.
    }

    @Override
    public String toString() {
      return AsyncSemaphore.this + ".permits(" + count + ")";
    }
  }

  private static final class ForPermits extends Waiter<AsyncSemaphore> {
    private final int count;

    ForPermits(AsyncSemaphore semaphore, Claimant claimant, int count) {
      super(semaphore, claimant);
      this.count = count;
    }

    @Override
    protected boolean isReady() {
      return queue.available >= count;
    }

    @Override
    protected void take() {
      queue.available -= count;
    }

    @Override
    protected void putBack() {
      queue.available += count;
    }
  }
}
