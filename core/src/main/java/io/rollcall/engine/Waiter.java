package io.rollcall.engine;

import io.rollcall.engine.Claimant.Verdict;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * One subscription to one handle, which is also the node in that handle's queue. A subclass is the
 * handle's rule: when it is signaled, what a wait takes, and how that is given back. {@link
 * WaitQueue} has the states.
 *
 * @param <Q> the queue that it waits in, whose state the rule reads
 */
public abstract class Waiter<Q extends WaitQueue> extends Resumable {
  private static final VarHandle STATE =
      VarHandles.field(MethodHandles.lookup(), "state", int.class);

  private static final int WAITING = 0;
  private static final int SIGNALED = 1;
  private static final int FAILED = 2;
  private static final int EMPTY_HANDED = 3;

  protected final Q queue;
  private final Claimant claimant;

  /** Guarded by the queue's lock. */
  @Nullable Waiter<?> previous;

  /**
   * Written under the queue's lock with a release store, after the take. So whoever reads an ended
   * state needs no lock, and sees all that the signaler did.
   */
  private volatile int state;

  protected Waiter(Q queue, Claimant claimant) {
    this.queue = queue;
    this.claimant = claimant;
  }

  /** Returns whether the handle can end this wait now. Called under the lock. */
  protected abstract boolean isReady();

  /** Returns why the wait failed, or null for a signal. Constant once the waiter is ready. */
  protected @Nullable Throwable cause() {
    return null;
  }

  /** Returns whether, being ready on arrival, this waiter may ignore those already queued. */
  protected boolean mayOvertake() {
    return false;
  }

  /** Takes what this wait consumes. Called under the lock. */
  protected void take() {}

  /** Undoes {@link #take}. Called under the lock. */
  protected void putBack() {}

  /** Called under the lock as this waiter enters the queue. */
  protected void onQueued() {}

  /** Called under the lock as this waiter leaves the queue, for whatever reason. */
  protected void onDequeued() {}

  /** Called once, with no lock held, after a withdrawal or a give-back. It may run user code. */
  protected void cleanUp() {}

  /**
   * Takes the signal if it is there, and otherwise joins the queue, unless this is only a probe.
   * Called once.
   */
  public final Waiter<Q> join(boolean probe) {
    queue.lock();
    try {
      if (isReady() && (queue.firstWaiter() == null || mayOvertake())) {
        offer();
      } else if (probe) {
        STATE.setRelease(this, EMPTY_HANDED);
      } else {
        queue.link(this);
      }
    } finally {
      queue.unlock();
    }
    return this;
  }

  /**
   * Leaves the queue if still in it. On return the waiter has ended, one way or another.
   *
   * @return the waiters that this let through, for the caller to pass to the {@link Trampoline}
   */
  public final @Nullable Resumable withdraw() {
    return leave(WAITING);
  }

  /**
   * Gives back what was taken, if anything, and at most once. Returns as {@link #withdraw} does.
   */
  public final @Nullable Resumable giveBack() {
    return leave(SIGNALED);
  }

  /** Withdraws, or gives back if it is too late for that. Returns as {@link #withdraw} does. */
  public final @Nullable Resumable abandon() {
    return concat(withdraw(), giveBack());
  }

  public final boolean isWaiting() {
    return state == WAITING;
  }

  public final boolean isSignaled() {
    return state == SIGNALED;
  }

  /** Returns the cause if this waiter ended by failing. */
  public final @Nullable Throwable failure() {
    return state == FAILED ? cause() : null;
  }

  /** Ends this ready and unlinked waiter as its claimant decides. The lock must be held. */
  final Verdict offer() {
    Throwable cause = cause();
    Verdict verdict = claimant.offer(cause);
    if (verdict == Verdict.REFUSE) {
      STATE.setRelease(this, EMPTY_HANDED);
    } else if (cause != null) {
      STATE.setRelease(this, FAILED);
    } else {
      take();
      STATE.setRelease(this, SIGNALED);
    }
    return verdict;
  }

  @Override
  final void resume() {
    claimant.resume();
  }

  private @Nullable Resumable leave(int from) {
    if (state != from) {
      return null;
    }
    Resumable served;
    queue.lock();
    try {
      if (state != from) {
        return null;
      }
      if (from == WAITING) {
        queue.unlink(this);
      } else {
        putBack();
      }
      STATE.setRelease(this, EMPTY_HANDED);
    } finally {
      served = queue.unlockAndDetach();
    }
    try {
      cleanUp();
    } catch (Throwable thrown) {
      Uncaught.report(thrown);
    }
    return served;
  }
}
