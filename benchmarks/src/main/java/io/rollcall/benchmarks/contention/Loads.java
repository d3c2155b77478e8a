package io.rollcall.benchmarks.contention;

import io.rollcall.FutureWaits;
import io.rollcall.SequenceCounter;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.NonBlocking;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** The loads. Those on a lock check that it excluded. */
final class Loads {
  private static final int CLIENTS_PER_LOOP = 4;

  private Loads() {}

  /** Each thread blocks on one call after another. */
  static Round blocking(
      Contender contender, ThreadFactory kind, int threads, long bodyMicros, Duration length)
      throws InterruptedException {
    Body body = new Body(bodyMicros);
    Mono<Void> call = contender.guard(body);
    return body.verify(new Round(threads, length).runOn(kind, call::block));
  }

  /** Clients start each call on their own loop, which also gets a task every millisecond. */
  static Round onLoops(Contender contender, int threads, long bodyMicros, Duration length) {
    Body body = new Body(bodyMicros);
    Mono<Void> call = contender.guard(body);
    List<Scheduler> loops =
        Stream.generate(() -> Schedulers.newSingle("loop", true)).limit(threads).toList();
    Round round = new Round(threads * CLIENTS_PER_LOOP, length);
    CompletableFuture<Void> clients =
        Flux.range(0, round.clients.size())
            .flatMap(
                i ->
                    timed(call.subscribeOn(loops.get(i % threads)), round.clients.get(i))
                        .repeat(round::isRunning))
            .then()
            .toFuture();
    loops.forEach(loop -> round.loops.add(new Times()));
    for (int tick = 0; round.isRunning(); tick++) {
      Times lag = round.loops.get(tick % threads);
      long submitted = System.nanoTime();
      loops.get(tick % threads).schedule(() -> lag.add(System.nanoTime() - submitted));
      LockSupport.parkNanos(1_000_000);
    }
    clients.join();
    round.end();
    loops.forEach(loop -> loop.disposeGracefully().block());
    return body.verify(round);
  }

  /** Non-blocking threads take a permit and put it back, with nothing in between. */
  static Round onSemaphore(Runnable takeAndRelease, int threads, Duration length)
      throws InterruptedException {
    return new Round(threads, length).runOn(Loop::new, takeAndRelease);
  }

  /** Returns how long an advance past that many waiters took, and the slowest read meanwhile. */
  static long[] readDuringAdvance(int waiters) {
    SequenceCounter counter = new SequenceCounter(0);
    for (int target = waiters; target > 0; target--) {
      var unused = FutureWaits.resumeOnAllSignaled(List.of(counter.reached(target)));
    }
    long start = System.nanoTime();
    var advance = CompletableFuture.runAsync(() -> counter.advanceTo(waiters));
    long worst = 0;
    while (!advance.isDone()) {
      long before = System.nanoTime();
      long unused = counter.get();
      worst = Math.max(worst, System.nanoTime() - before);
    }
    return new long[] {System.nanoTime() - start, worst};
  }

  private static Mono<Void> timed(Mono<Void> call, Times times) {
    return Mono.defer(
        () -> {
          long before = System.nanoTime();
          return call.doOnSuccess(none -> times.add(System.nanoTime() - before));
        });
  }

  private static final class Loop extends Thread implements NonBlocking {
    Loop(Runnable task) {
      super(task);
    }
  }

  /** Keeps a processor busy, and loses count unless it runs alone. */
  private static final class Body implements Runnable {
    private final long nanos;
    private long entries;

    Body(long micros) {
      this.nanos = micros * 1_000;
    }

    @Override
    public void run() {
      long before = entries;
      long start = System.nanoTime();
      while (System.nanoTime() - start < nanos) {
        Thread.onSpinWait();
      }
      entries = before + 1;
    }

    Round verify(Round round) {
      if (entries != round.calls().count()) {
        throw new AssertionError(entries + " entries for " + round.calls().count() + " calls");
      }
      return round;
    }
  }
}
