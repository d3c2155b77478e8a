package io.rollcall.engine;

import org.jspecify.annotations.Nullable;

/**
 * A waiter on something that has to be started and calls back, such as a publisher. It is alone in
 * a queue of its own, so its races are settled like any other waiter's.
 */
public abstract class ExternalWaiter extends Waiter<WaitQueue> {
  // Guarded by the queue's lock.
  private boolean ended;
  private @Nullable Throwable cause;

  protected ExternalWaiter(Claimant claimant) {
    super(new WaitQueue() {}, claimant);
    claimant.expectExternal();
  }

  /**
   * Starts the source. This runs user code that may block, so a wait calls it last. It is called at
   * most once and must not throw.
   *
   * @param context whatever the face that waits passes on to its sources
   */
  public abstract void start(@Nullable Object context);

  /** Reports the source's end, and returns whether that was accepted. Only the first can be. */
  protected final boolean end(@Nullable Throwable failure) {
    queue.lock();
    try {
      if (!isWaiting()) {
        return false;
      }
      ended = true;
      cause = failure;
      queue.settle(this);
      return isSignaled() || failure() != null;
    } finally {
      queue.unlockAndResume();
    }
  }

  @Override
  protected final boolean isReady() {
    return ended;
  }

  @Override
  protected final @Nullable Throwable cause() {
    return cause;
  }
}
