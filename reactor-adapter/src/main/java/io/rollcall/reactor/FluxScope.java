package io.rollcall.reactor;

import static java.util.Objects.requireNonNull;

import io.rollcall.engine.Timeout;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Operators;

/** A scope around a {@code Flux}, whose elements and demand pass straight through. */
final class FluxScope<T> extends Scope<T> {
  /** Keeps the demand that comes before the body is subscribed. It is never cancelled. */
  private final Operators.DeferredSubscription demand = new Operators.DeferredSubscription();

  private FluxScope(CoreSubscriber<? super T> actual, Guard guard, Timeout timeout, Flux<T> body) {
    super(actual, guard, timeout, body);
  }

  static <T> Flux<T> around(Guard guard, Timeout timeout, Flux<T> body) {
    requireNonNull(body, "body");
    return SourceFlux.assemble(
        guard.operator(),
        actual -> actual.onSubscribe(new FluxScope<>(actual, guard, timeout, body)));
  }

  @Override
  public void onNext(T next) {
    try {
      actual.onNext(next);
    } catch (Throwable thrown) {
      cancel(); // No terminal signal follows a fatal error, so nothing else would release.
      throw thrown;
    }
  }

  @Override
  void onRequest(long n) {
    try {
      demand.request(n);
    } catch (Throwable thrown) { // A fatal error from a body that runs inside request().
      onError(thrown);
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
}
