package io.rollcall;

import static java.util.Objects.requireNonNull;

import io.rollcall.engine.Claimant;
import io.rollcall.engine.Claimant.Verdict;
import io.rollcall.engine.Ended;
import io.rollcall.engine.QueuedWaiter;
import io.rollcall.engine.Resumable;
import io.rollcall.engine.Trampoline;
import io.rollcall.engine.WaitQueue;
import io.rollcall.engine.Waiter;
import org.jspecify.annotations.Nullable;

/** The state of a {@link OneShot} whose waiters do not fit in its word. */
final class OneShotQueue extends WaitQueue {
  // Both written under the lock. The first is the wait that the word held, ahead of the queue.
  private volatile @Nullable Claimant first;
  private volatile @Nullable Ended settlement;

  /** What the first will collect. Guarded by the lock. */
  private Ended resultOfFirst = Ended.EMPTY_HANDED;

  OneShotQueue(@Nullable Claimant first) {
    this.first = first;
  }

  @Nullable Ended settlement() {
    return settlement;
  }

  int waiters() {
    return (first == null ? 0 : 1) + length();
  }

  Waiter join(Claimant claimant) {
    return new UntilSettled(this, claimant).join(false);
  }

  synchronized Ended collect(Claimant claimant) {
    if (first == claimant) {
      first = null;
    }
    return resultOfFirst;
  }

  boolean settle(Ended end) {
    Resumable served;
    synchronized (this) {
      if (settlement != null) {
        return false;
      }
      settlement = end;
      served = Resumable.concat(serveFirst(end), exit());
    }
    Trampoline.resume(served);
    return true;
  }

  private @Nullable Resumable serveFirst(Ended end) {
    Claimant claimant = first;
    if (claimant == null) {
      return null;
    }
    first = null;
    Verdict verdict = claimant.offer(end.failure());
    if (verdict != Verdict.REFUSE) {
      resultOfFirst = end;
    }
    return verdict == Verdict.ACCEPT_AND_RESUME ? Resumable.resuming(claimant) : null;
  }

  private static final class UntilSettled extends QueuedWaiter<OneShotQueue> {
    UntilSettled(OneShotQueue queue, Claimant claimant) {
      super(queue, claimant);
    }

    @Override
    protected boolean isReady() {
      return queue.settlement != null;
    }

    @Override
    protected @Nullable Throwable cause() {
      return requireNonNull(queue.settlement).failure();
    }
  }
}
