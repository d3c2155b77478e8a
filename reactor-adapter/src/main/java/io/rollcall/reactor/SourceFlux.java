package io.rollcall.reactor;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;
import reactor.core.Scannable;
import reactor.core.publisher.Flux;

/** A named, cold {@code Flux} whose work is all in what it does for each subscriber. */
final class SourceFlux<T> extends Flux<T> implements Scannable {
  private final String name;
  private final Consumer<CoreSubscriber<? super T>> onSubscriber;

  private SourceFlux(String name, Consumer<CoreSubscriber<? super T>> onSubscriber) {
    this.name = name;
    this.onSubscriber = onSubscriber;
  }

  /** Creates one, and passes it through Reactor's assembly hooks. */
  static <T> Flux<T> assemble(String name, Consumer<CoreSubscriber<? super T>> onSubscriber) {
    return onAssembly(new SourceFlux<>(name, onSubscriber));
  }

  @Override
  public void subscribe(CoreSubscriber<? super T> actual) {
    onSubscriber.accept(actual);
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
