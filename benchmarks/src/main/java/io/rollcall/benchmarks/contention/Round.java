package io.rollcall.benchmarks.contention;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadFactory;
import java.util.stream.Stream;

/** One contender's spell under one load: what each client saw, and how late the loops ran. */
final class Round {
  final List<Times> clients;
  final List<Times> loops = new ArrayList<>();

  private final Duration length;
  private final long cpuAtStart = cpuNanos();
  private final long start = System.nanoTime();
  private long elapsed;
  private long cpu;

  Round(int clients, Duration length) {
    this.clients = Stream.generate(Times::new).limit(clients).toList();
    this.length = length;
  }

  boolean isRunning() {
    return System.nanoTime() - start < length.toNanos();
  }

  /** Gives each client a thread, which makes its call again and again until the round is over. */
  Round runOn(ThreadFactory threads, Runnable call) throws InterruptedException {
    List<Thread> all =
        clients.stream().map(times -> threads.newThread(() -> repeat(call, times))).toList();
    all.forEach(Thread::start);
    for (Thread thread : all) {
      thread.join();
    }
    return end();
  }

  Round end() {
    elapsed = System.nanoTime() - start;
    cpu = cpuNanos() - cpuAtStart;
    return this;
  }

  Times calls() {
    return Times.merge(clients);
  }

  Times lag() {
    return Times.merge(loops);
  }

  double callsPerSecond() {
    return calls().count() * 1e9 / (double) elapsed;
  }

  double cpuNanosPerCall() {
    return (double) cpu / (double) calls().count();
  }

  /** Returns the calls of the client who made the fewest, as a share of the average. */
  double leastShare() {
    long least = clients.stream().mapToLong(Times::count).min().orElseThrow();
    return (double) least * clients.size() / (double) calls().count();
  }

  private void repeat(Runnable call, Times times) {
    long before = System.nanoTime();
    do {
      call.run();
      long after = System.nanoTime();
      times.add(after - before);
      before = after;
    } while (before - start < length.toNanos());
  }

  private static long cpuNanos() {
    return ProcessHandle.current().info().totalCpuDuration().orElseThrow().toNanos();
  }
}
