package io.rollcall.reactor;

import static java.util.Objects.requireNonNull;

import io.rollcall.Handle;
import io.rollcall.engine.Claimant;
import io.rollcall.engine.Resumable;
import io.rollcall.engine.Terms;
import io.rollcall.engine.Timeout;
import io.rollcall.engine.Trampoline;
import io.rollcall.engine.Uncaught;
import io.rollcall.engine.VarHandles;
import io.rollcall.engine.Waitables;
import io.rollcall.engine.Waiter;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.Exceptions;
import reactor.core.Scannable;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/**
 * One subscription to a scope of {@link Locks}. It owns the grant from acquisition to release, so
 * the grant is never a value that an operator could drop. Subclasses pass the body's values on.
 */
abstract class Scope<T> implements GuardedSubscriber<T>, Subscription, Scannable {
  /*
   *        request            body's onSubscribe          body ends
   *   NEW ---------> ENTERING ------------------> RUNNING ---------> TERMINATED
   *    |               | cancel                     | cancel
   *    |            CANCEL_DUE                      |
   *    '--- cancel ----'----------------------------'--------------> CANCELLED
   *
   * Whoever takes the step from ENTERING, CANCEL_DUE or RUNNING into a final state releases, so that
   * happens once. ENTERING covers both the wait and the call that subscribes to the body. A canceller
   * can stop the wait, and then finishes the job. Otherwise the grant is on its way to the body, and
   * the thread that carries it finds CANCEL_DUE. Either way the body is cancelled before the release.
   */
  private static final VarHandle STATE =
      VarHandles.field(MethodHandles.lookup(), "state", int.class);

  private static final int NEW = 0;
  private static final int ENTERING = 1;
  private static final int RUNNING = 2;
  private static final int CANCEL_DUE = 3;
  private static final int CANCELLED = 4;
  private static final int TERMINATED = 5;

  /** The claimant of a probe, which is never queued and so never resumed. */
  private static final Claimant AT_ONCE =
      new Claimant() {
        @Override
        public Verdict offer(@Nullable Throwable failure) {
          return Verdict.ACCEPT;
        }

        @Override
        public void resume() {}
      };

  final CoreSubscriber<? super T> actual;
  private final Guard guard;
  private final Timeout timeout;
  private final @Nullable Scheduler timer;
  private final Publisher<? extends T> body;

  private volatile int state;

  /** Volatile, so that either a canceller sees it or its starter sees CANCEL_DUE. */
  private volatile @Nullable Acquisition acquisition;

  // Written while ENTERING, by the thread that has the grant, and published by the next step.
  private Context context;
  private @Nullable Subscription upstream;
  private @Nullable Hold parent;
  private @Nullable Hold own;

  Scope(
      CoreSubscriber<? super T> actual, Guard guard, Timeout timeout, Publisher<? extends T> body) {
    this.actual = actual;
    this.guard = guard;
    this.timeout = timeout;
    this.timer = ReactorWait.timerFor(timeout, null);
    this.body = body;
    this.context = actual.currentContext();
  }

  /** Notes demand from downstream. */
  abstract void onRequest(long n);

  /** Asks the body for values, now that it has a subscription. */
  abstract void onRunning(Subscription body);

  /** Ends downstream, after the release. */
  abstract void onEnd(@Nullable Throwable failure);

  /** Follows the release of a running scope that was cancelled, and resumes whom it let in. */
  abstract void onCancelled(@Nullable Resumable admitted);

  @Override
  public final void request(long n) {
    if (!Operators.validate(n)) {
      return;
    }
    onRequest(n);
    if (state == NEW && STATE.compareAndSet(this, NEW, ENTERING)) {
      acquire();
    }
  }

  @Override
  public final void cancel() {
    int seen = state;
    while (seen < CANCEL_DUE
        && !STATE.compareAndSet(this, seen, seen == ENTERING ? CANCEL_DUE : CANCELLED)) {
      seen = state;
    }
    if (seen == ENTERING) {
      stopAcquisition();
    } else if (seen == RUNNING) {
      cancelAndRelease(requireNonNull(upstream));
    }
  }

  @Override
  public final Context currentContext() {
    return context;
  }

  @Override
  public final void onSubscribe(Subscription subscription) {
    if (upstream != null) { // Reactor sends a second with the error, if subscribing throws.
      subscription.cancel();
      return;
    }
    upstream = subscription;
    if (STATE.compareAndSet(this, ENTERING, RUNNING)) {
      onRunning(subscription);
    } else if (STATE.compareAndSet(this, CANCEL_DUE, CANCELLED)) {
      cancelAndRelease(subscription);
    }
  }

  @Override
  public final void onError(Throwable failure) {
    if (!end(failure)) {
      Operators.onErrorDropped(failure, context);
    }
  }

  @Override
  public final void onThrown(Throwable thrown) {
    try {
      if (state == RUNNING) {
        Trampoline.deferring(requireNonNull(upstream)::cancel);
      }
    } catch (Throwable also) {
      Uncaught.report(also);
    }
    if (!end(thrown)) { // It came from downstream, and goes where it would without this scope.
      if (thrown instanceof Error error) {
        throw error;
      }
      throw Exceptions.propagate(thrown);
    }
  }

  @Override
  public final void onComplete() {
    end(null);
  }

  @Override
  @SuppressWarnings("rawtypes") // Reactor declares the parameter raw.
  public final @Nullable Object scanUnsafe(Attr key) {
    return key == Attr.PARENT
        ? upstream
        : Scans.subscription(key, actual, state == TERMINATED, isCancelled());
  }

  final boolean isRunning() {
    return state == RUNNING;
  }

  final boolean isCancelled() {
    int seen = state;
    return seen == CANCEL_DUE || seen == CANCELLED;
  }

  private void acquire() {
    Handle handle;
    Waiter<?> probe;
    try {
      parent = Hold.enter(guard, context);
      handle = parent != null ? parent.turnstile() : guard.handleFor(this);
      probe = Waitables.join(handle, AT_ONCE, true);
    } catch (Throwable thrown) { // From a key's equals or hashCode.
      end(thrown);
      return;
    }
    if (probe.isSignaled()) {
      enter(probe);
      return;
    }
    Acquisition wait = new Acquisition(handle);
    acquisition = wait;
    if (state == CANCEL_DUE) {
      stopAcquisition();
    } else {
      wait.start();
    }
  }

  private void stopAcquisition() {
    Acquisition wait = acquisition;
    if (wait != null && wait.tryCancel()) {
      finishCancellation();
    }
  }

  private void enter(Waiter<?> grant) {
    own = new Hold(grant, guard, parent, context);
    if (state == CANCEL_DUE) {
      finishCancellation();
    } else {
      context = own.addTo(context);
      subscribeTo(body);
    }
  }

  /** Releases, and ends downstream unless it has cancelled. Returns false if already over. */
  private boolean end(@Nullable Throwable failure) {
    int seen;
    do {
      seen = state;
      if (seen >= CANCELLED) {
        return false;
      }
    } while (!STATE.compareAndSet(this, seen, seen == CANCEL_DUE ? CANCELLED : TERMINATED));

    // The next holders have the grant before our result is emitted, but run only after it.
    Resumable admitted = release();
    if (seen == CANCEL_DUE) {
      Trampoline.resume(admitted);
    } else if (admitted == null) {
      onEnd(failure);
    } else {
      Trampoline.resumeAfter(admitted, () -> onEnd(failure));
    }
    return true;
  }

  /** Ends a scope that was cancelled before its body was subscribed. */
  private void finishCancellation() {
    state = CANCELLED;
    Trampoline.resume(release());
  }

  /** Defers, so that a nested scope is not let in by a sibling just before it is cancelled too. */
  private void cancelAndRelease(Subscription running) {
    Trampoline.deferring(
        () -> {
          try {
            running.cancel();
          } finally {
            onCancelled(release());
          }
        });
  }

  /** A scope's own hold takes over its place among the parent's users. */
  private @Nullable Resumable release() {
    Hold hold = own != null ? own : parent;
    return hold == null ? null : hold.leave();
  }

  /** The wait for a grant that was not there on arrival. */
  private final class Acquisition extends ReactorWait<Boolean> {
    Acquisition(Handle handle) {
      super(Terms.one(handle, timeout), timer);
    }

    @Override
    protected Context context() {
      return context;
    }

    @Override
    protected Boolean answer(boolean[] signaled) {
      return signaled[0];
    }

    @Override
    protected void deliver(Boolean granted) {
      if (granted) {
        enter(waiter(0));
      } else {
        String what = guard.isLock() ? "the lock" : "its permits";
        end(
            new AcquireTimeoutException(
                guard.operator() + " did not get " + what + " within " + timeout));
      }
    }

    @Override
    protected void fail(Throwable cause) {
      end(cause);
    }
  }
}
