package io.rollcall.reactor.internal.scopes;

import static java.util.Objects.requireNonNull;

import io.rollcall.Handle;
import io.rollcall.engine.Resumable;
import io.rollcall.engine.Shift;
import io.rollcall.engine.Terms;
import io.rollcall.engine.Timeout;
import io.rollcall.engine.Trampoline;
import io.rollcall.reactor.internal.ReactorWait;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Signal;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** A scope's wait for a grant that was not there on arrival, and the choice of where it goes on. */
final class Acquisition extends ReactorWait<Signal<Boolean>> {
  /*
   * A body runs on the thread that let it in, and its release lets in the next, so a thread could be
   * kept serving for as long as others keep coming. So before it delivers a grant, a thread asks:
   *
   *   - Is this scope about to be cancelled? Then it starts a little later, elsewhere.
   *   - On a non-blocking thread: is it another's, and have others had their time? Then elsewhere.
   *   - On any other: did another thread queue it after this one began serving? Then elsewhere.
   *
   * Moving only postpones the wait's delivery. Until then the wait is still pending and owns the
   * grant, so a cancellation gives that back at once, and the moved task finds nothing to do.
   */
  private static final Signal<Boolean> GRANTED = Signal.next(true);
  private static final Signal<Boolean> LATE = Signal.next(false);

  private final Entrant scope;

  /** Null if a non-blocking thread queued this in the course of a stranger's work. */
  private final @Nullable Thread queuedBy;

  private final long arrival = Shift.arrival();

  /** Written by the thread that has the grant. The timer reads it too. */
  private volatile boolean moved;

  /** Confined to the thread that has the grant. */
  private boolean wentToTheBack;

  Acquisition(Entrant scope, Handle handle, Timeout timeout, @Nullable Scheduler timer) {
    super(Terms.one(handle, timeout), timer);
    this.scope = scope;
    this.queuedBy = Budget.isServingStranger() ? null : Thread.currentThread();
  }

  @Override
  public void resume() {
    if (!isDue()) {
      return;
    }
    Shift shift = requireNonNull(Shift.current());
    if (shift.followsCancellation() && Downstream.isLeaving(scope.downstream())) {
      pause();
    } else if (wouldCapture(shift)) {
      move(false);
    } else {
      deliverHere();
    }
  }

  @Override
  public void onQueued() {
    ScopeTrace trace = scope.settings.trace;
    if (trace != null) {
      trace.takeNumber();
    }
  }

  @Override
  public void onServed() {
    ScopeTrace trace = scope.settings.trace;
    if (trace != null) {
      trace.served();
    }
  }

  @Override
  public void handOver() {
    if (isDue()) {
      move(Downstream.isLeaving(scope.downstream()));
    }
  }

  /** A scope that is being moved got its grant in time, and the timer is no place for its body. */
  @Override
  public void run() {
    if (!moved) {
      super.run();
    }
  }

  @Override
  protected Signal<Boolean> answer(boolean[] signaled, @Nullable Throwable @Nullable [] failures) {
    Throwable refusal = failures == null ? null : failures[0];
    return refusal != null ? Signal.error(refusal) : signaled[0] ? GRANTED : LATE;
  }

  @Override
  protected void deliver(Signal<Boolean> answer) {
    if (answer == GRANTED) {
      scope.enter(grant(0));
    } else if (answer.isOnError()) {
      scope.end(answer.getThrowable());
    } else {
      scope.timeOut();
    }
  }

  @Override
  protected void fail(Throwable cause) {
    scope.end(cause);
  }

  private boolean isDue() {
    return !moved && !isCancelled() && !isDelivered();
  }

  private boolean wouldCapture(Shift shift) {
    if (queuedBy == Thread.currentThread()) {
      return false;
    }
    return Schedulers.isInNonBlockingThread()
        ? Budget.of(shift).isSpent()
        : shift.beganBefore(arrival) && !Daemons.isOwnThread();
  }

  /** The pause begins only behind the backlog, in which the canceller itself may be waiting. */
  private void pause() {
    if (wentToTheBack) {
      move(true);
    } else {
      wentToTheBack = true;
      Trampoline.resume(Resumable.resuming(this));
    }
  }

  private void move(boolean afterPause) {
    moved = true;
    Relief.take(
        () -> Trampoline.resume(Resumable.of(this::deliverHere)), this::isCancelled, afterPause);
  }

  private void deliverHere() {
    if (Schedulers.isInNonBlockingThread()) {
      Budget.of(requireNonNull(Shift.current())).serve(queuedBy != Thread.currentThread());
    }
    super.resume();
  }
}
