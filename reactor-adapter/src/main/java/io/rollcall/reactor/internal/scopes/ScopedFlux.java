package io.rollcall.reactor.internal.scopes;

import static java.util.Objects.requireNonNull;

import io.rollcall.engine.Timeout;
import io.rollcall.reactor.internal.NamedFlux;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;

/** A scope around a {@code Flux}. */
public final class ScopedFlux<T> extends NamedFlux<T> {
  private final Claim claim;
  private final Timeout timeout;
  private final Flux<T> body;

  private ScopedFlux(Claim claim, Timeout timeout, Flux<T> body) {
    this.claim = claim;
    this.timeout = timeout;
    this.body = requireNonNull(body, "body");
  }

  public static <T> Flux<T> around(Claim claim, Timeout timeout, Flux<T> body) {
    return new ScopedFlux<>(claim, timeout, body).assembled();
  }

  @Override
  public void subscribe(CoreSubscriber<? super T> actual) {
    actual.onSubscribe(new FluxScope<>(actual, claim, timeout, body));
  }

  @Override
  public String stepName() {
    return claim.operator();
  }
}
