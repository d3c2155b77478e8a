package io.rollcall.reactor;

import static java.util.Objects.requireNonNull;

import io.rollcall.engine.Claimant;
import io.rollcall.engine.Terms;
import io.rollcall.engine.Timeout;
import io.rollcall.engine.Waitable;
import io.rollcall.engine.Waiter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Signal;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** One subscription to {@link Waits#settleAll}: a wait for all whose waiters keep what they saw. */
final class SettleAll<K, T> {
  private final Scheduler clock;
  private final List<Slot> slots = new ArrayList<>();

  /** Written as the wait starts, before any source is subscribed. */
  private long startNanos;

  private SettleAll(Map<K, Mono<? extends T>> sources, Scheduler clock) {
    this.clock = clock;
    sources.forEach((key, source) -> slots.add(new Slot(key, source)));
  }

  static <K, T> Mono<Map<K, Outcome<T>>> create(
      Map<K, ? extends Mono<? extends T>> sources, Timeout timeout, @Nullable Scheduler timer) {
    Map<K, Mono<? extends T>> copy = copy(sources);
    return SourceMono.assemble(
        "settleAll",
        actual -> {
          Scheduler clock = timer != null ? timer : Schedulers.parallel();
          SettleAll<K, T> run = new SettleAll<>(copy, clock);
          return new WaitSubscription<>(
              actual,
              Terms.all(run.slots, timeout),
              clock,
              (wait, signaled) -> Signal.next(run.outcomes()));
        });
  }

  private static <K, T> Map<K, Mono<? extends T>> copy(
      Map<K, ? extends Mono<? extends T>> sources) {
    Map<K, Mono<? extends T>> copy = new LinkedHashMap<>();
    requireNonNull(sources, "sources")
        .forEach(
            (key, source) -> {
              requireNonNull(key, "sources has a null key");
              requireNonNull(source, () -> "sources[" + key + "]");
              if (copy.put(key, source) != null) {
                throw new IllegalArgumentException("sources has two keys equal to " + key);
              }
            });
    return copy;
  }

  private Map<K, Outcome<T>> outcomes() {
    Map<K, Outcome<T>> outcomes = new LinkedHashMap<>();
    for (Slot slot : slots) {
      outcomes.put(slot.key, requireNonNull(slot.collector).outcome());
    }
    return Collections.unmodifiableMap(outcomes);
  }

  private long now() {
    return clock.now(TimeUnit.NANOSECONDS);
  }

  /** The handle of one source, for this one wait. */
  private final class Slot extends Waitable {
    private final K key;
    private final Mono<? extends T> source;
    private @Nullable Collector collector;

    Slot(K key, Mono<? extends T> source) {
      this.key = key;
      this.source = source;
    }

    @Override
    protected Waiter<?> join(Claimant claimant, boolean probe) {
      if (this == slots.get(0)) {
        startNanos = now();
      }
      collector = new Collector(source, claimant);
      return collector.join(false);
    }
  }

  private final class Collector extends SourceWaiter<T> {
    // Written before the waiter ends, which publishes them.
    private Duration elapsed = Duration.ZERO;
    private @Nullable T value;

    /** The value, from when the wait took it. Written under the lock, like the state. */
    private @Nullable T taken;

    Collector(Mono<? extends T> source, Claimant claimant) {
      super(source, false, claimant);
    }

    Outcome<T> outcome() {
      Throwable failure = failure();
      if (failure != null) {
        return new Outcome.Failed<>(failure, elapsed);
      }
      return isSignaled() ? new Outcome.Signaled<>(taken, elapsed) : new Outcome.TimedOut<>();
    }

    @Override
    boolean settle(@Nullable T value, @Nullable Throwable failure) {
      this.elapsed = Duration.ofNanos(now() - startNanos);
      this.value = value;
      boolean inTime = end(failure);
      if (!inTime) {
        discard(value);
      }
      return inTime;
    }

    @Override
    protected void take() {
      taken = value;
    }

    @Override
    protected void cleanUp() {
      discard(taken);
      super.cleanUp();
    }
  }
}
