package io.rollcall.benchmarks;

import io.rollcall.CompletableSignal;
import io.rollcall.reactor.readiness.Check;
import io.rollcall.reactor.readiness.Readiness;
import io.rollcall.reactor.readiness.ReadinessReport;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

/** Sets up many checks, awaits readiness, and makes them ready one by one. */
public class ReadinessRise extends Measured {
  @Param("10000")
  int size;

  @Benchmark
  public void rollcall() {
    CompletableSignal[] signals = new CompletableSignal[size];
    Arrays.setAll(signals, i -> new CompletableSignal());
    Check[] checks = new Check[size];
    Arrays.setAll(checks, i -> Check.signal("check-" + i, signals[i]));
    try (Readiness readiness = Readiness.of(checks)) {
      CompletableFuture<ReadinessReport> ready = readiness.awaitReady().toFuture();
      for (CompletableSignal signal : signals) {
        signal.complete();
      }
      check(ready.isDone() && ready.join().ready());
    }
  }

  /** Does less: it keeps no names, causes or times. */
  @Benchmark
  public void combineLatest() {
    var states =
        Flux.range(0, size)
            .map(i -> Sinks.many().replay().latestOrDefault(false))
            .collectList()
            .blockOptional()
            .orElseThrow();
    CompletableFuture<Boolean> ready =
        Flux.combineLatest(states.stream().map(Sinks.Many::asFlux).toList(), ReadinessRise::allTrue)
            .filter(all -> all)
            .next()
            .toFuture();
    states.forEach(state -> state.tryEmitNext(true));
    check(ready.isDone() && ready.join());
  }

  private static boolean allTrue(Object[] latest) {
    for (Object state : latest) {
      if (!(Boolean) state) {
        return false;
      }
    }
    return true;
  }
}
