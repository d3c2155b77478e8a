package io.rollcall.reactor.testing;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.Scannable;

/** A subscriber that records every signal, even after it has cancelled, and catches nothing. */
public final class Recorder<T> implements CoreSubscriber<T>, Scannable {
  private final List<T> values = new CopyOnWriteArrayList<>();
  private final AtomicInteger terminals = new AtomicInteger();
  private final long initialDemand;
  private final Consumer<? super T> onValue;
  private volatile Subscription subscription;
  private volatile Throwable error;
  private Throwable scannedError;

  private Recorder(long initialDemand, Consumer<? super T> onValue) {
    this.initialDemand = initialDemand;
    this.onValue = onValue;
  }

  public static <T> Recorder<T> of(Publisher<T> source) {
    return of(source, value -> {});
  }

  public static <T> Recorder<T> of(Publisher<T> source, Consumer<? super T> onValue) {
    var recorder = new Recorder<T>(Long.MAX_VALUE, onValue);
    source.subscribe(recorder);
    return recorder;
  }

  public static <T> Recorder<T> withoutDemand(Publisher<T> source) {
    var recorder = new Recorder<T>(0, value -> {});
    source.subscribe(recorder);
    return recorder;
  }

  /** Returns one that says, when it is scanned, that it has failed. */
  public static <T> Recorder<T> failing(Publisher<T> source) {
    var recorder = new Recorder<T>(Long.MAX_VALUE, value -> {});
    recorder.scannedError = new IllegalStateException("a sibling failed");
    source.subscribe(recorder);
    return recorder;
  }

  public void request(long n) {
    subscription.request(n);
  }

  public void cancel() {
    subscription.cancel();
  }

  public Subscription subscription() {
    return subscription;
  }

  public List<T> values() {
    return values;
  }

  /** Returns the only value, of a publisher that has completed. */
  public T value() {
    if (values.size() != 1 || !isComplete()) {
      throw new AssertionError("expected one value and completion: " + this);
    }
    return values.get(0);
  }

  public Throwable error() {
    return error;
  }

  public int terminals() {
    return terminals.get();
  }

  public boolean isComplete() {
    return terminals() == 1 && error == null;
  }

  public boolean isSilent() {
    return terminals() == 0 && values.isEmpty();
  }

  @Override
  public void onSubscribe(Subscription subscription) {
    this.subscription = subscription;
    if (initialDemand > 0) {
      subscription.request(initialDemand);
    }
  }

  @Override
  public void onNext(T value) {
    values.add(value);
    onValue.accept(value);
  }

  @Override
  public void onError(Throwable error) {
    this.error = error;
    terminals.incrementAndGet();
  }

  @Override
  public void onComplete() {
    terminals.incrementAndGet();
  }

  @Override
  @SuppressWarnings("rawtypes") // Reactor declares the parameter raw.
  public Object scanUnsafe(Attr key) {
    return key == Attr.ERROR ? scannedError : null;
  }

  @Override
  public String toString() {
    return "values=" + values + ", terminals=" + terminals + ", error=" + error;
  }
}
