package io.rollcall.reactor.internal.scopes;

import io.rollcall.engine.Resumable;
import io.rollcall.engine.Shift;
import io.rollcall.engine.Timeout;
import io.rollcall.engine.Trampoline;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Operators;

/** A scope around a {@code Flux}, whose elements and demand pass straight through. */
final class FluxScope<T> extends Scope<T> {
  /** The head of the list of scopes that hold someone back on each thread. Nearly always unset. */
  private static final ThreadLocal<@Nullable FluxScope<?>> HOLDING_BACK = new ThreadLocal<>();

  /** Keeps the demand that comes before the body is subscribed. It is never cancelled. */
  private final Operators.DeferredSubscription demand = new Operators.DeferredSubscription();

  /*
   * Operators such as next() cancel from inside onNext and emit afterwards. Whom that cancellation
   * lets in must wait for onNext to return, or the result would wait for the whole queue. A thread
   * only ever looks for itself in `emitter`, so these fields can be plain.
   */
  private @Nullable Thread emitter;
  private @Nullable Resumable admittedDuringOnNext;
  private @Nullable FluxScope<?> alsoHoldingBack;

  FluxScope(CoreSubscriber<? super T> actual, Claim claim, Timeout timeout, Flux<T> body) {
    super(actual, claim, timeout, body);
  }

  /** Hands over whom this thread is holding back until an {@code onNext} returns. */
  static void handOverAdmitted() {
    for (FluxScope<?> scope = HOLDING_BACK.get(); scope != null; scope = scope.alsoHoldingBack) {
      Shift.handOver(scope.admittedDuringOnNext);
    }
  }

  @Override
  public void onNext(T next) {
    if (!isRunning()) {
      Operators.onDiscard(next, currentContext());
      return;
    }
    emitter = Thread.currentThread();
    try {
      actual.onNext(next);
    } catch (Throwable thrown) {
      cancel(); // No terminal signal follows a fatal error, so nothing else would release.
      throw thrown;
    } finally {
      emitter = null;
      if (admittedDuringOnNext != null) {
        resumeAdmitted();
      }
    }
  }

  @Override
  void onCancelled(@Nullable Resumable admitted) {
    if (admitted != null && emitter == Thread.currentThread()) {
      admittedDuringOnNext = admitted;
      alsoHoldingBack = HOLDING_BACK.get();
      HOLDING_BACK.set(this);
    } else {
      Trampoline.resume(admitted);
    }
  }

  @Override
  void onRequest(long n) {
    try {
      demand.request(n);
    } catch (Throwable thrown) { // A fatal error from a body that runs inside request().
      onThrown(thrown);
    }
  }

  @Override
  void onRunning(Subscription body) {
    demand.set(body);
  }

  @Override
  void onEnd(@Nullable Throwable failure) {
    if (failure == null) {
      actual.onComplete();
    } else {
      actual.onError(failure);
    }
  }

  private void resumeAdmitted() {
    Resumable admitted = admittedDuringOnNext;
    admittedDuringOnNext = null;
    FluxScope<?> head = HOLDING_BACK.get();
    while (head != null && head.admittedDuringOnNext == null) {
      head = head.alsoHoldingBack;
    }
    HOLDING_BACK.set(head);
    Trampoline.resume(admitted);
  }
}
