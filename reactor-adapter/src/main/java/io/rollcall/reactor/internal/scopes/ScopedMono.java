package io.rollcall.reactor.internal.scopes;

import static java.util.Objects.requireNonNull;

import io.rollcall.engine.Shift;
import io.rollcall.reactor.internal.NamedMono;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;

/**
 * A scope around a {@code Mono}. A thread that blocks on it may be holding back the very scope that
 * has the lock, so it hands those over before it parks. They cannot run on its stack, since they
 * may block on something that it holds.
 */
final class ScopedMono<T> extends NamedMono<T> {
  private final Claim claim;
  private final Settings settings;
  private final Mono<T> body;

  private ScopedMono(Claim claim, Settings settings, Mono<T> body) {
    this.claim = claim;
    this.settings = settings;
    this.body = requireNonNull(body, "body");
  }

  static <T> Mono<T> around(Claim claim, Settings settings, Mono<T> body) {
    return new ScopedMono<>(claim, settings, body).assembled();
  }

  @Override
  public void subscribe(CoreSubscriber<? super T> actual) {
    actual.onSubscribe(new MonoScope<>(actual, claim, settings, body));
  }

  @Override
  public @Nullable T block() {
    return new Blocked().block();
  }

  @Override
  public @Nullable T block(Duration timeout) {
    return new Blocked().block(timeout);
  }

  @Override
  public Optional<T> blockOptional() {
    return new Blocked().blockOptional();
  }

  @Override
  public Optional<T> blockOptional(Duration timeout) {
    return new Blocked().blockOptional(timeout);
  }

  @Override
  public String stepName() {
    return claim.operator();
  }

  /** The same scope, for a subscriber whose thread parks unless it has ended on return. */
  private final class Blocked extends NamedMono<T> {
    @Override
    public void subscribe(CoreSubscriber<? super T> actual) {
      MonoScope<T> scope = new MonoScope<>(actual, claim, settings, body);
      actual.onSubscribe(scope);
      if (!scope.isOver()) {
        Shift.handOverAll();
      }
    }

    @Override
    public String stepName() {
      return claim.operator();
    }
  }
}
