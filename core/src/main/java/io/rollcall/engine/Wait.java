package io.rollcall.engine;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One wait on many handles under one deadline. A subclass is a face: it supplies the timer, and
 * hands the answer to a subscriber or a future. Running this object is the deadline.
 *
 * @param <R> the answer, as the face delivers it
 */
public abstract class Wait<R> implements Claimant, Runnable {
  /*
   * Two atomic words decide everything.
   *
   * `remaining` decides what is taken. A handle that can end a waiter decrements it, under the
   * handle's lock, and the waiter takes its signal only if the count was positive. So a quorum never
   * takes more than it needs, and storing zero shuts out every handle at the same instant, which is
   * how the deadline and a cancellation begin. Whoever counts down to zero finishes the wait.
   * A large wait for all counts runs of handles instead: see Tally.
   *
   * `state` decides who owns what was taken:
   *
   *   NEW --> JOINING ---------------> PENDING --> DELIVERED
   *    |        | '--> FINISH_DUE ---^    |
   *    '--------'----------'--------------'------> CANCELLED
   *
   * DELIVERED makes it the subscriber's. CANCELLED makes the canceller give it back, even if the
   * answer was already built. Finishing takes that step last, right before delivery, and all that
   * it does earlier may be repeated, so a signal and the deadline can both try.
   *
   * While JOINING, the waiters and the timer belong to the starting thread. Others only leave word
   * (FINISH_DUE or CANCELLED), and that thread acts on it. This is why set-up can fail cleanly, and
   * why a timer may fire before it has been returned. External sources start later, when PENDING,
   * because they may block, and the deadline must not wait for them.
   *
   * A waiter is counted just before its state is written, in the same section under its handle's
   * lock. The finisher withdraws whatever still looks as if it waits, which takes that lock, so it
   * sees every result. When every handle has signaled, the count alone says so, and it skips that.
   */
  private static final MethodHandles.Lookup LOOKUP = MethodHandles.lookup();
  private static final VarHandle STATE = VarHandles.field(LOOKUP, "state", int.class);
  private static final VarHandle REMAINING = VarHandles.field(LOOKUP, "remaining", int.class);
  private static final VarHandle SPARE = VarHandles.field(LOOKUP, "spare", int.class);

  private static final int NEW = 0;
  private static final int JOINING = 1;
  private static final int FINISH_DUE = 2;
  private static final int PENDING = 3;
  private static final int DELIVERED = 4;
  private static final int CANCELLED = 5;

  private final Terms terms;

  // Written while JOINING, and published by the step to PENDING. A quorum that is met on arrival
  // joins no further, so only the first `joined` waiters exist.
  private final Waiter<?>[] waiters;
  private int joined;
  private boolean hasExternal;

  private volatile int state;
  private volatile int remaining;

  /** How many more failures a quorum can survive. */
  private volatile int spare;

  /** Spares the search for causes to log. Published by counting the waiter that failed. */
  private boolean anyFailed;

  /** Whether the timer has fired. Stopping it then could interrupt the thread that runs it. */
  private volatile boolean expired;

  @SuppressWarnings("this-escape") // Plain stores spare two fences. Starting publishes them.
  protected Wait(Terms terms) {
    this.terms = terms;
    this.waiters = new Waiter<?>[terms.handles.length];
    REMAINING.set(this, isTallied(terms) ? Tally.countFor(terms.needed) : terms.needed);
    SPARE.set(this, waiters.length - terms.needed);
  }

  /** Schedules {@link #run}. Called at most once. */
  protected abstract void startTimer(long nanos);

  /** Cancels the timer if one was started. */
  protected abstract void stopTimer();

  /** Returns what {@link ExternalWaiter#start} is given. */
  protected abstract @Nullable Object context();

  /** Builds the answer. It must have no effect, since the answer may never be delivered. */
  protected abstract R answer(boolean[] signaled);

  /** Delivers the answer. This or {@link #fail} is called once, or neither after a cancellation. */
  protected abstract void deliver(R answer);

  /** Delivers an error from set-up or from {@link #answer}. Nothing stays taken. */
  protected abstract void fail(Throwable cause);

  /** Logs that a handle had failed when the wait ended. */
  protected abstract void logFailure(int index, Throwable cause);

  /** Joins the handles and starts the clock. Later calls do nothing. */
  public final void start() {
    if (!STATE.compareAndSet(this, NEW, JOINING)) {
      return;
    }
    try {
      joinHandles();
      if (terms.timeout.needsTimer() && !isDecided()) {
        startTimer(terms.timeout.nanos());
      }
    } catch (Throwable thrown) {
      boolean cancelled = (int) STATE.getAndSet(this, CANCELLED) == CANCELLED;
      Trampoline.deferring(
          () -> {
            abandon();
            if (!cancelled) {
              fail(thrown);
            }
          });
      return;
    }
    boolean undisturbed = STATE.compareAndSet(this, JOINING, PENDING);
    if (!undisturbed && !STATE.compareAndSet(this, FINISH_DUE, PENDING)) {
      abandon();
      return;
    }
    if (undisturbed && hasExternal) {
      startExternal();
    }
    if (!undisturbed || terms.timeout.isProbe() || isDecided()) {
      finish();
    }
  }

  /** Cancels the wait and gives back what it took. Returns false if it had already ended. */
  public final boolean tryCancel() {
    while (true) {
      int seen = state;
      if (seen >= DELIVERED) {
        return false;
      }
      if (STATE.compareAndSet(this, seen, CANCELLED)) {
        remaining = 0;
        if (seen == PENDING) {
          abandon();
        }
        return true;
      }
    }
  }

  @Override
  public final void run() {
    expired = true;
    try {
      finish();
    } catch (Throwable thrown) {
      Uncaught.report(thrown);
    }
  }

  @Override
  public final Verdict offer(@Nullable Throwable failure) {
    if (failure != null) {
      anyFailed = true;
      if (!terms.failuresCount) {
        return (int) SPARE.getAndAdd(this, -1) == 0 ? Verdict.ACCEPT_AND_RESUME : Verdict.ACCEPT;
      }
    }
    int before = (int) REMAINING.getAndAdd(this, -1);
    if (before > 1) {
      return Verdict.ACCEPT;
    }
    return before == 1 ? Verdict.ACCEPT_AND_RESUME : Verdict.REFUSE;
  }

  @Override
  public final void resume() {
    if (terms.timeout.isProbe()) {
      return; // A probe is answered by the thread that started it.
    }
    if (terms.failuresCount && !anyFailed && !hasExternal && state == PENDING) {
      // Every handle has signaled, so there is no need to visit the waiters again.
      boolean[] signaled = new boolean[waiters.length];
      Arrays.fill(signaled, true);
      conclude(signaled);
    } else {
      finish();
    }
  }

  @Override
  public final void expectExternal() {
    hasExternal = true;
  }

  /** Returns the waiter on one handle, once a wait on all handles has ended. */
  public final Waiter<?> waiter(int index) {
    return waiters[index];
  }

  protected final boolean isDelivered() {
    return state == DELIVERED;
  }

  protected final boolean isCancelled() {
    return state == CANCELLED;
  }

  /** Gives back all that was taken. A face calls this if its answer turns out to be unwanted. */
  protected final void giveBack() {
    Trampoline.resume(abandonWaiters());
  }

  private void joinHandles() {
    Object[] handles = terms.handles;
    Waiter<?>[] joining = waiters;
    boolean probe = terms.timeout.isProbe();
    boolean mayEndEarly = !terms.failuresCount;
    boolean tallied = isTallied(terms);
    Claimant claimant = this;
    int i = 0;
    try {
      for (; i < handles.length && !(mayEndEarly && remaining <= 0); i++) {
        if (tallied && i % Tally.SIZE == 0) {
          claimant = new Tally(this, Math.min(Tally.SIZE, handles.length - i));
        }
        joining[i] = ((Waitable) handles[i]).join(claimant, probe);
      }
    } finally {
      joined = i;
    }
  }

  private static boolean isTallied(Terms terms) {
    return terms.failuresCount && terms.needed > Tally.SIZE;
  }

  /** Returns whether a {@link Tally} may still accept this offer. */
  final boolean isOpenTo(@Nullable Throwable failure) {
    if (failure != null) {
      anyFailed = true;
    }
    return remaining > 0;
  }

  private void startExternal() {
    Object context = context();
    for (int i = 0; i < joined && !isDecided(); i++) {
      if (waiters[i] instanceof ExternalWaiter external) {
        external.start(context);
      }
    }
  }

  private boolean isDecided() {
    return remaining <= 0 || spare < 0;
  }

  private void finish() {
    if (state == JOINING && STATE.compareAndSet(this, JOINING, FINISH_DUE)) {
      return;
    }
    if (state != PENDING) {
      return;
    }
    if (remaining > 0) {
      remaining = 0;
    }
    boolean[] signaled = new boolean[waiters.length];
    Resumable letThrough = null;
    for (int i = 0; i < joined; i++) {
      letThrough = Resumable.concat(letThrough, waiters[i].withdraw());
      signaled[i] = waiters[i].isSignaled();
    }
    Trampoline.resumeAfter(letThrough, () -> conclude(signaled));
  }

  private void conclude(boolean[] signaled) {
    R answer;
    try {
      answer = answer(signaled);
    } catch (Throwable thrown) {
      if (tryCancel()) {
        fail(thrown);
      }
      return;
    }
    if (STATE.compareAndSet(this, PENDING, DELIVERED)) {
      tidy();
      deliver(answer);
    }
  }

  private void abandon() {
    remaining = 0;
    Trampoline.resumeAfter(abandonWaiters(), this::tidy);
  }

  private @Nullable Resumable abandonWaiters() {
    Resumable letThrough = null;
    for (int i = 0; i < joined; i++) {
      letThrough = Resumable.concat(letThrough, waiters[i].abandon());
    }
    return letThrough;
  }

  /** Timers and loggers are foreign code, and one that throws must not cost the answer. */
  private void tidy() {
    try {
      if (!expired) {
        stopTimer();
      }
      for (int i = 0; anyFailed && i < joined; i++) {
        Throwable failure = waiters[i].failure();
        if (failure != null) {
          logFailure(i, failure);
        }
      }
    } catch (Throwable thrown) {
      Uncaught.report(thrown);
    }
  }
}
