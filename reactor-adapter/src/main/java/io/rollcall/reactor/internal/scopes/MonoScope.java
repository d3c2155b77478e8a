package io.rollcall.reactor.internal.scopes;

import io.rollcall.engine.Resumable;
import io.rollcall.engine.Timeout;
import io.rollcall.engine.Trampoline;
import io.rollcall.engine.VarHandles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;

/** A scope around a {@code Mono}, which holds the value back until the body has ended. */
final class MonoScope<T> extends Scope<T> {
  private static final VarHandle VALUE =
      VarHandles.field(MethodHandles.lookup(), "value", Object.class);

  /** Volatile, so that either a canceller sees it or its writer sees the cancellation. */
  private volatile @Nullable T value;

  MonoScope(CoreSubscriber<? super T> actual, Claim claim, Timeout timeout, Mono<T> body) {
    super(actual, claim, timeout, body);
  }

  @Override
  public void onNext(T next) {
    value = next;
    if (isCancelled()) {
      discardValue();
    }
  }

  @Override
  void onRequest(long n) {}

  @Override
  void onRunning(Subscription body) {
    body.request(Long.MAX_VALUE);
  }

  @Override
  void onEnd(@Nullable Throwable failure) {
    T result = value;
    if (failure != null) {
      Operators.onDiscard(result, currentContext());
      actual.onError(failure);
      return;
    }
    if (result != null) {
      actual.onNext(result);
    }
    actual.onComplete();
  }

  @Override
  void onCancelled(@Nullable Resumable admitted) {
    Trampoline.resumeAfter(admitted, this::discardValue);
  }

  private void discardValue() {
    Operators.onDiscard((Object) VALUE.getAndSet(this, (Object) null), currentContext());
  }
}
