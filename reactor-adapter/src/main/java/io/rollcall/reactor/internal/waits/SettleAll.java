package io.rollcall.reactor.internal.waits;

import static java.util.Objects.requireNonNull;

import io.rollcall.engine.Claimant;
import io.rollcall.engine.Terms;
import io.rollcall.engine.Timeout;
import io.rollcall.reactor.Outcome;
import io.rollcall.reactor.internal.NamedMono;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Signal;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** A wait for all whose waiters keep what they saw. */
public final class SettleAll<K, T> extends NamedMono<Map<K, Outcome<T>>> {
  private final List<K> keys;
  private final Object[] sources;
  private final Timeout timeout;
  private final @Nullable Scheduler timer;

  private SettleAll(Map<K, Mono<? extends T>> sources, Timeout timeout, @Nullable Scheduler timer) {
    this.keys = new ArrayList<>(sources.keySet());
    this.sources = sources.values().toArray();
    this.timeout = timeout;
    this.timer = timer;
  }

  public static <K, T> Mono<Map<K, Outcome<T>>> create(
      Map<K, ? extends Mono<? extends T>> sources, Timeout timeout, @Nullable Scheduler timer) {
    Map<K, Mono<? extends T>> copy = mapFor(requireNonNull(sources, "sources").size());
    sources.forEach(
        (key, source) -> {
          requireNonNull(key, "sources has a null key");
          requireNonNull(source, () -> "sources[" + key + "]");
          if (copy.put(key, source) != null) {
            throw new IllegalArgumentException("sources has two keys equal to " + key);
          }
        });
    return new SettleAll<>(copy, timeout, timer).assembled();
  }

  @Override
  public void subscribe(CoreSubscriber<? super Map<K, Outcome<T>>> actual) {
    Run run = new Run(timer != null ? timer : Schedulers.parallel());
    actual.onSubscribe(
        new WaitSubscription<>(
            actual,
            Terms.allOf(sources, run::nextCollector, timeout),
            run.clock,
            (signaled, failure) -> Signal.next(run.outcomes())));
  }

  @Override
  public String stepName() {
    return "settleAll";
  }

  private static <K, V> Map<K, V> mapFor(int size) {
    return new LinkedHashMap<>((int) (size / 0.75 + 1));
  }

  /** One subscription. Its fields are written as the wait joins, before any source is started. */
  private final class Run {
    private final Scheduler clock;
    private final List<Collector> collectors = new ArrayList<>(keys.size());
    private long startNanos;

    Run(Scheduler clock) {
      this.clock = clock;
    }

    Collector nextCollector(Claimant claimant) {
      if (collectors.isEmpty()) {
        startNanos = clock.now(TimeUnit.NANOSECONDS);
      }
      Collector collector = new Collector(claimant);
      collectors.add(collector);
      return collector;
    }

    Map<K, Outcome<T>> outcomes() {
      Map<K, Outcome<T>> outcomes = mapFor(keys.size());
      for (int i = 0; i < keys.size(); i++) {
        outcomes.put(keys.get(i), collectors.get(i).outcome());
      }
      return Collections.unmodifiableMap(outcomes);
    }

    private final class Collector extends SourceWaiter<T> {
      // Written before the waiter ends, which publishes them.
      private Duration elapsed = Duration.ZERO;
      private @Nullable T value;

      Collector(Claimant claimant) {
        super(claimant);
      }

      Outcome<T> outcome() {
        Throwable failure = failure();
        if (failure != null) {
          return new Outcome.Failed<>(failure, elapsed);
        }
        return isSignaled() ? new Outcome.Signaled<>(value, elapsed) : new Outcome.TimedOut<>();
      }

      @Override
      boolean settle(@Nullable T value, @Nullable Throwable failure) {
        this.elapsed = Duration.ofNanos(clock.now(TimeUnit.NANOSECONDS) - startNanos);
        this.value = value;
        boolean inTime = end(failure);
        if (!inTime) {
          discard(value);
        }
        return inTime;
      }

      @Override
      protected void onGivenBack() {
        discard(value);
      }
    }
  }
}
