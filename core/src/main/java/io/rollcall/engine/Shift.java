package io.rollcall.engine;

import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * One thread's spell of resuming waiters: its backlog, and what a waiter needs to know to decide
 * whether it should run here. The {@link Trampoline} begins and ends it. Confined to that thread.
 */
public final class Shift {
  /**
   * Each thread's current shift, in an array of one. The array is the JDK's and is empty between
   * shifts, so an idle thread keeps none of our classes loaded. And emptying it takes no call, so
   * even a stack overflow cannot leave a shift open.
   */
  private static final ThreadLocal<@Nullable Object[]> SLOT =
      ThreadLocal.withInitial(() -> new Object[1]);

  /** Orders arrivals against the starts of shifts. A shift only reads it. */
  private static final AtomicLong ARRIVALS = new AtomicLong();

  private final @Nullable Shift outer;
  private final long began;
  private @Nullable Resumable first;
  private @Nullable Resumable last;

  /** The end of the part of the backlog that has been offered a hand-over. */
  private @Nullable Resumable lastOffered;

  private boolean followsCancellation;
  private @Nullable Object attachment;

  Shift(@Nullable Shift outer) {
    this.outer = outer;
    this.began = outer != null ? outer.began : ARRIVALS.get();
  }

  /** Returns this thread's shift, or null if it is not inside a resumed waiter. */
  public static @Nullable Shift current() {
    return (Shift) slot()[0];
  }

  /** Returns a stamp for this moment, which {@link #beganBefore} can judge on any thread. */
  public static long arrival() {
    return ARRIVALS.getAndIncrement();
  }

  /**
   * Offers a {@linkplain Claimant#handOver hand-over} to everyone whom this thread is holding back.
   */
  public static void handOverBacklog() {
    for (Shift shift = current(); shift != null; shift = shift.outer) {
      Resumable offered = shift.lastOffered;
      shift.lastOffered = shift.last;
      handOver(offered == null ? shift.first : offered.next);
    }
  }

  /** Does the same for a stack that the caller is holding back, and must still resume. */
  public static void handOver(@Nullable Resumable stack) {
    for (Resumable held = stack; held != null; held = held.next) {
      held.handOver();
    }
  }

  /** Returns whether waiters are held up until the code now running on this thread returns. */
  public boolean hasBacklog() {
    return first != null;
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

  static @Nullable Object[] slot() {
    return SLOT.get();
  }

  static void noteCancellation() {
    Shift shift = current();
    if (shift != null) {
      shift.followsCancellation = true;
    }
  }

  int depth() {
    return outer == null ? 1 : 1 + outer.depth();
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

  /** Empties the backlog into a stack. */
  @Nullable Resumable takeBacklog() {
    Resumable stack = reverse(first);
    first = null;
    last = null;
    lastOffered = null;
    return stack;
  }

  void drain() {
    for (Resumable due = first; due != null; due = first) {
      first = due.next;
      due.next = null;
      if (first == null) {
        last = null;
      }
      if (due == lastOffered) {
        lastOffered = null;
      }
      try {
        due.resume();
      } catch (Throwable thrown) {
        Uncaught.report(thrown);
      }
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
