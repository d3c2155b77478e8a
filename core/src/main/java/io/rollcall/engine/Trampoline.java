package io.rollcall.engine;

import org.jspecify.annotations.Nullable;

/**
 * Resumes waiters on the signaling thread without growing its stack. The outermost signal on a
 * thread runs the loop. A signal given inside a resumed waiter only adds to that loop's backlog.
 */
public final class Trampoline {
  private static final ThreadLocal<Trampoline> CURRENT = ThreadLocal.withInitial(Trampoline::new);

  private @Nullable Resumable first;
  private @Nullable Resumable last;
  private boolean running;

  private Trampoline() {}

  /** Resumes a stack of detached waiters, oldest first. No lock may be held. Never throws. */
  public static void resume(@Nullable Resumable newest) {
    if (newest != null) {
      Trampoline trampoline = CURRENT.get();
      trampoline.append(newest);
      if (!trampoline.running) {
        trampoline.drain();
      }
    }
  }

  /**
   * Runs the caller's own work, and then resumes the stack, so that a long line of waiters cannot
   * hold that work back. They go ahead of any that the work releases.
   */
  public static void resumeAfter(@Nullable Resumable newest, Runnable work) {
    if (newest == null) {
      work.run();
    } else {
      CURRENT.get().append(newest);
      deferring(work);
    }
  }

  /** Runs the work as if inside a resumed waiter: whom it releases resume when it has returned. */
  public static void deferring(Runnable work) {
    Trampoline trampoline = CURRENT.get();
    boolean outermost = !trampoline.running;
    trampoline.running = true;
    try {
      work.run();
    } finally {
      if (outermost) {
        trampoline.drain();
      }
    }
  }

  /** Returns whether waiters are held up until the code now running on this thread returns. */
  public static boolean hasBacklog() {
    return CURRENT.get().first != null;
  }

  /** Runs the task on this thread after the backlog. */
  public static void afterBacklog(Runnable task) {
    resume(
        new Resumable() {
          @Override
          void resume() {
            task.run();
          }
        });
  }

  private void append(Resumable newest) {
    Resumable oldest = null;
    Resumable rest = newest;
    while (rest != null) {
      Resumable older = rest.next;
      rest.next = oldest;
      oldest = rest;
      rest = older;
    }
    if (last == null) {
      first = oldest;
    } else {
      last.next = oldest;
    }
    last = newest;
  }

  private void drain() {
    running = true;
    try {
      for (Resumable due = poll(); due != null; due = poll()) {
        try {
          due.resume();
        } catch (Throwable thrown) {
          Uncaught.report(thrown);
        }
      }
    } finally {
      running = false;
    }
  }

  private @Nullable Resumable poll() {
    Resumable head = first;
    if (head != null) {
      first = head.next;
      head.next = null;
      if (first == null) {
        last = null;
      }
    }
    return head;
  }
}
