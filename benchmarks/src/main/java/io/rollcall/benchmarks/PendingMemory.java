package io.rollcall.benchmarks;

import io.rollcall.CompletableSignal;
import io.rollcall.reactor.Waits;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import reactor.core.Disposable;

/**
 * Starts and cancels a wait on signals that exist already. What the GC profiler sees allocated for
 * each is an upper bound on what a pending handle holds.
 */
public class PendingMemory extends Measured {
  private static final int SIZE = 100_000;

  private final List<CompletableSignal> signals =
      Stream.generate(CompletableSignal::new).limit(SIZE).toList();

  @Benchmark
  @OperationsPerInvocation(SIZE)
  public void rollcall() {
    Disposable wait = Waits.resumeOnAllSignaled(signals, Duration.ofHours(1)).subscribe();
    check(signals.get(SIZE - 1).waiterCount() == 1);
    wait.dispose();
  }
}
