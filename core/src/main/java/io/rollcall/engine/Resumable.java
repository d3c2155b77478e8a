package io.rollcall.engine;

import org.jspecify.annotations.Nullable;

/**
 * Something for the {@link Trampoline} to resume, and the link to the next. These are handed out as
 * a stack, newest first, and whoever holds a stack must see it resumed. Null is the empty stack.
 */
public abstract class Resumable {
  /** Guarded by the queue's lock while a waiter is queued; then confined to the resuming thread. */
  @Nullable Resumable next;

  Resumable() {}

  abstract void resume();

  /** See {@link Claimant#handOver}. */
  void handOver() {}

  /** Returns a stack of one task. */
  public static Resumable of(Runnable task) {
    return new Resumable() {
      @Override
      void resume() {
        task.run();
      }
    };
  }

  /** Returns a stack that resumes a claimant for which no waiter is at hand. */
  public static Resumable resuming(Claimant claimant) {
    return new Resumable() {
      @Override
      void resume() {
        claimant.resume();
      }

      @Override
      void handOver() {
        claimant.handOver();
      }
    };
  }

  /** Joins two stacks into one that resumes the older first. */
  public static @Nullable Resumable concat(@Nullable Resumable older, @Nullable Resumable newer) {
    if (older == null || newer == null) {
      return older == null ? newer : older;
    }
    Resumable bottom = newer;
    while (bottom.next != null) {
      bottom = bottom.next;
    }
    bottom.next = older;
    return newer;
  }

  /** Marks a stack as let through by a cancellation. See {@link Shift#followsCancellation}. */
  public static @Nullable Resumable afterCancellation(@Nullable Resumable stack) {
    return stack == null ? null : concat(of(Shift::noteCancellation), stack);
  }

  static void handOverFrom(@Nullable Resumable first) {
    for (Resumable held = first; held != null; held = held.next) {
      held.handOver();
    }
  }
}
