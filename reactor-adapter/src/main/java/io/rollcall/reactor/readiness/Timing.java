package io.rollcall.reactor.readiness;

import io.rollcall.CompletableSignal;
import io.rollcall.reactor.Waits;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** The schedulers of a {@link Readiness}. The defaults are looked up at each use. */
record Timing(Supplier<Scheduler> timers, Supplier<Scheduler> workers) {
  static final Timing DEFAULT = new Timing(Schedulers::parallel, Schedulers::boundedElastic);

  static Timing on(Scheduler scheduler) {
    return new Timing(() -> scheduler, () -> scheduler);
  }

  Scheduler timer() {
    return timers.get();
  }

  Instant now() {
    return Instant.ofEpochMilli(timer().now(TimeUnit.MILLISECONDS));
  }

  long nanos() {
    return timer().now(TimeUnit.NANOSECONDS);
  }

  /** Completes after the time. Unlike {@code Mono.delay}, it takes any duration. */
  Mono<Void> pause(Duration time) {
    return Mono.defer(() -> Waits.tryAwait(new CompletableSignal(), time, timer())).then();
  }
}
