package io.rollcall.engine;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * A first-in, first-out list of waiters, and the lock that guards it and the subclass's own state.
 * A subclass changes that state between {@link #lock} and {@link #unlockAndResume}.
 */
public abstract class WaitQueue extends SpinLock {
  /*
   * Invariant: whenever the lock is free, no queued waiter could be served. Every section that
   * might change that (a signal, a give-back, a waiter leaving) ends in serve().
   *
   * Everything that ends a waiter happens under this lock, so grant, timeout and cancellation are
   * settled by who gets it first:
   *
   *              offer accepted               giveBack
   *   WAITING --+---------------> SIGNALED ------------> EMPTY_HANDED
   *             +---------------> FAILED
   *             | offer refused, or withdraw
   *             +--------------------------------------> EMPTY_HANDED
   *
   * Only the step to SIGNALED takes anything from the handle. The lock is never held while user
   * code runs: waiters whose claimants must be resumed are stacked in `detached`, and the thread
   * that unlocks takes the stack with it.
   *
   * The waiters are the nodes. The list ends in null going forward, and head.previous is the tail,
   * which saves a field and keeps the smallest handles at 32 bytes.
   */

  // All guarded by the lock.
  private @Nullable Waiter<?> head;
  private @Nullable Resumable detached;
  private int size;

  protected WaitQueue() {}

  /** Returns the number of queued waiters. The lock must not be held. */
  protected final int queueLength() {
    return read(() -> size);
  }

  /** Returns the waiter that has waited longest. The lock must be held. */
  protected final @Nullable Waiter<?> firstWaiter() {
    return head;
  }

  /** Returns the waiter behind a queued one. The lock must be held. */
  protected static @Nullable Waiter<?> waiterAfter(Waiter<?> waiter) {
    return (Waiter<?>) waiter.next;
  }

  /**
   * Settles every waiter that the state now allows, under the lock. By default waiters are served
   * from the head until one is not ready.
   */
  protected void serve() {
    while (head != null && head.isReady()) {
      settle(head);
    }
  }

  /** Settles every ready waiter, wherever it stands in the queue. The lock must be held. */
  protected final void settleEveryReadyWaiter() {
    Waiter<?> waiter = head;
    while (waiter != null) {
      Waiter<?> after = waiterAfter(waiter);
      if (waiter.isReady()) {
        settle(waiter);
      }
      waiter = after;
    }
  }

  /** Ends a queued waiter that is ready. The lock must be held. */
  protected final void settle(Waiter<?> waiter) {
    unlink(waiter);
    if (waiter.offer() == Claimant.Verdict.ACCEPT_AND_RESUME) {
      waiter.next = detached;
      detached = waiter;
    }
  }

  /** Serves the queue, unlocks, and resumes those who were served. */
  protected final void unlockAndResume() {
    Trampoline.resume(unlockAndDetach());
  }

  /** Serves the queue, unlocks, and leaves it to the caller to resume those who were served. */
  protected final @Nullable Resumable unlockAndDetach() {
    try {
      serve();
      Resumable served = detached;
      if (served != null) {
        detached = null;
      }
      return served;
    } finally {
      unlock();
    }
  }

  final void link(Waiter<?> waiter) {
    waiter.onQueued();
    if (head == null) {
      waiter.previous = waiter;
      head = waiter;
    } else {
      Waiter<?> tail = requireNonNull(head.previous);
      tail.next = waiter;
      waiter.previous = tail;
      head.previous = waiter;
    }
    size++;
  }

  final void unlink(Waiter<?> waiter) {
    Waiter<?> before = requireNonNull(waiter.previous);
    Waiter<?> after = waiterAfter(waiter);
    if (waiter == head) {
      head = after;
    } else {
      before.next = after;
    }
    Waiter<?> pointsBack = after != null ? after : head;
    if (pointsBack != null) {
      pointsBack.previous = before;
    }
    waiter.previous = null;
    waiter.next = null;
    size--;
    waiter.onDequeued();
  }
}
