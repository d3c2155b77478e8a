package io.rollcall.engine;

import org.jspecify.annotations.Nullable;

/**
 * Resumes waiters on the signaling thread without growing its stack. The outermost signal on a
 * thread begins a {@link Shift}, and works through its backlog. A signal given inside a resumed
 * waiter only joins the end of that backlog. So waiters resume in the order in which their stacks
 * were handed in, and each stack oldest first. No lock may be held in any call.
 */
public final class Trampoline {
  private static final int MOST_NESTED_SHIFTS = 8;

  private Trampoline() {}

  /** Resumes a stack. What a waiter throws goes to the thread's uncaught-exception handler. */
  public static void resume(@Nullable Resumable stack) {
    if (stack != null) {
      resumeAfter(stack, null);
    }
  }

  /**
   * Runs the caller's own work, and then resumes the stack, so that a long line of waiters cannot
   * hold that work back. They go ahead of any that the work releases.
   */
  public static void resumeAfter(@Nullable Resumable stack, @Nullable Runnable work) {
    if (stack != null) {
      @Nullable Object[] slot = Shift.slot();
      if (!(slot[0] instanceof Shift running)) {
        runShift(slot, stack, work);
        return;
      }
      running.append(stack);
    }
    if (work != null) {
      work.run();
    }
  }

  /**
   * The one exception to the order, for waiters who have been promised not to wait for this
   * thread's backlog: resumes them in a shift of their own, unless that would nest too deep.
   */
  public static void resumeAhead(Resumable stack) {
    @Nullable Object[] slot = Shift.slot();
    if (slot[0] instanceof Shift running && running.depth() == MOST_NESTED_SHIFTS) {
      running.append(stack);
    } else {
      runShift(slot, stack, null);
    }
  }

  /**
   * Runs user code that cancels something, and resumes nobody meanwhile, so that one cancelled part
   * cannot let in the next.
   *
   * @return those whom it let through, unless they have joined the backlog of a shift under way
   */
  public static @Nullable Resumable holdBack(Runnable cancellation) {
    @Nullable Object[] slot = Shift.slot();
    if (slot[0] instanceof Shift running) {
      running.watch(cancellation);
      return null;
    }
    Shift shift = new Shift(null);
    slot[0] = shift;
    try {
      try {
        shift.watch(cancellation);
      } catch (Throwable thrown) {
        shift.drain(); // The caller gets no stack.
        throw thrown;
      }
      return Resumable.afterCancellation(shift.takeBacklog());
    } finally {
      slot[0] = null;
    }
  }

  private static void runShift(@Nullable Object[] slot, Resumable stack, @Nullable Runnable work) {
    Shift outer = (Shift) slot[0];
    Shift shift = new Shift(outer);
    shift.append(stack);
    slot[0] = shift;
    try {
      if (work != null) {
        work.run();
      }
    } finally {
      try {
        shift.drain();
      } finally {
        slot[0] = outer;
      }
    }
  }
}
