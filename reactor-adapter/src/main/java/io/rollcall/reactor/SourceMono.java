package io.rollcall.reactor;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.Scannable;
import reactor.core.publisher.Mono;

/** A named, cold {@code Mono} whose work is all in the subscription that it makes. */
final class SourceMono<T> extends Mono<T> implements Scannable {
  private final String name;
  private final Function<CoreSubscriber<? super T>, Subscription> subscriptions;

  private SourceMono(String name, Function<CoreSubscriber<? super T>, Subscription> subscriptions) {
    this.name = name;
    this.subscriptions = subscriptions;
  }

  /** Creates one, and passes it through Reactor's assembly hooks. */
  static <T> Mono<T> assemble(
      String name, Function<CoreSubscriber<? super T>, Subscription> subscriptions) {
    return onAssembly(new SourceMono<>(name, subscriptions));
  }

  @Override
  public void subscribe(CoreSubscriber<? super T> actual) {
    actual.onSubscribe(subscriptions.apply(actual));
  }

  @Override
  public String stepName() {
    return name;
  }

  @Override
  public String toString() {
    return name;
  }

  @Override
  @SuppressWarnings("rawtypes") // Reactor declares the parameter raw.
  public @Nullable Object scanUnsafe(Attr key) {
    return Scans.publisher(key);
  }
}
