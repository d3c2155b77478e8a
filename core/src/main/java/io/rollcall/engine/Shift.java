package io.rollcall.engine;

import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * One thread's spell of resuming waiters: its backlog, and what a waiter needs to know to decide
 * whether it should run here. The {@link Trampoline} begins and ends it. Confined to that thread.
 */
public final class Shift {
  static final int CURRENT = 0;
  static final int NEWEST_ASIDE = 1;

  /**
   * Each thread's shift and its newest {@link Aside}. The array is the JDK's and is empty when they
   * are, so an idle thread keeps none of our classes loaded. And emptying it takes no call, so even
   * a stack overflow cannot leave a shift open.
   */
  private static final ThreadLocal<@Nullable Object[]> SLOTS =
      ThreadLocal.withInitial(() -> new Object[2]);

  /** Orders arrivals against the starts of shifts. A shift only reads it. */
  private static final AtomicLong ARRIVALS = new AtomicLong();

  private final long began = ARRIVALS.get();
  private @Nullable Resumable first;
  private @Nullable Resumable last;

  /** The end of the part of the backlog that has been offered a hand-over. */
  private @Nullable Resumable lastOffered;

  private boolean followsCancellation;
  private @Nullable Object attachment;

  /** How many calls of {@link Trampoline#resumeAhead} are on the stack. */
  int aheadDepth;

  Shift() {}

  /** Returns this thread's shift, or null if it is not inside a resumed waiter. */
  public static @Nullable Shift current() {
    return (Shift) slots()[CURRENT];
  }

  /** Returns a stamp for this moment, which {@link #beganBefore} can judge on any thread. */
  public static long arrival() {
    return ARRIVALS.getAndIncrement();
  }

  /** Returns whether this thread is holding back anyone who is due to be resumed. */
  public static boolean holdsAnyoneBack() {
    @Nullable Object[] slots = slots();
    return slots[NEWEST_ASIDE] != null
        || (slots[CURRENT] instanceof Shift shift && shift.hasBacklog());
  }

  /** Offers a {@linkplain Claimant#handOver hand-over} to each of those. */
  public static void handOverAll() {
    @Nullable Object[] slots = slots();
    if (slots[NEWEST_ASIDE] instanceof Aside aside) {
      aside.handOverWithOlder();
    }
    if (slots[CURRENT] instanceof Shift shift) {
      Resumable offered = shift.lastOffered;
      shift.lastOffered = shift.last;
      Resumable.handOverFrom(offered == null ? shift.first : offered.next);
    }
  }

  /** Returns whether waiters are held up until the code now running on this thread returns. */
  public boolean hasBacklog() {
    return first != null;
  }

  /** Empties the backlog into a stack, for the caller to resume. */
  public @Nullable Resumable takeBacklog() {
    Resumable stack = reverse(first);
    first = null;
    last = null;
    lastOffered = null;
    return followsCancellation ? Resumable.afterCancellation(stack) : stack;
  }

  /** Returns whether this shift had begun when the stamp was taken. */
  public boolean beganBefore(long arrival) {
    return arrival >= began;
  }

  /**
   * Returns whether a cancellation has let somebody through during this shift. Whoever cancelled
   * may not have finished, and may be about to cancel those who now get their turn.
   */
  public boolean followsCancellation() {
    return followsCancellation;
  }

  /** Returns what a face has noted about this shift. */
  public @Nullable Object attachment() {
    return attachment;
  }

  public void attach(Object attachment) {
    this.attachment = attachment;
  }

  static @Nullable Object[] slots() {
    return SLOTS.get();
  }

  static void noteCancellation() {
    Shift shift = current();
    if (shift != null) {
      shift.followsCancellation = true;
    }
  }

  /** Runs work that cancels something, and notes if that adds to the backlog. */
  void watch(Runnable cancellation) {
    Resumable before = last;
    try {
      cancellation.run();
    } finally {
      followsCancellation |= last != before;
    }
  }

  void append(Resumable stack) {
    Resumable oldest = reverse(stack);
    if (last == null) {
      first = oldest;
    } else {
      last.next = oldest;
    }
    last = stack;
  }

  /** Resumes the backlog until there is none. */
  void drain() {
    for (Resumable due = first; due != null; due = first) {
      first = due.next;
      if (first == null) {
        last = null;
      }
      if (due == lastOffered) {
        lastOffered = null;
      }
      resume(due);
    }
  }

  /** Resumes a stack that is no part of the backlog. */
  static void resumeEach(Resumable stack) {
    Resumable due = reverse(stack);
    while (due != null) {
      Resumable after = due.next;
      resume(due);
      due = after;
    }
  }

  private static void resume(Resumable due) {
    due.next = null;
    try {
      due.resume();
    } catch (Throwable thrown) {
      Uncaught.report(thrown);
    }
  }

  private static @Nullable Resumable reverse(@Nullable Resumable chain) {
    Resumable reversed = null;
    while (chain != null) {
      Resumable rest = chain.next;
      chain.next = reversed;
      reversed = chain;
      chain = rest;
    }
    return reversed;
  }
}
