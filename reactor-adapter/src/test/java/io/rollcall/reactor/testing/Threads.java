package io.rollcall.reactor.testing;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Runs test code on several threads. The tests' time limit ends whatever waits for ever here. */
public final class Threads {
  /** Two actions to run at the same moment, and a check for when both have returned. */
  public record Race(Runnable first, Runnable second, Runnable check) {}

  private Threads() {}

  /** Runs a fresh race that many times. The threads spin between rounds, to start together. */
  public static void race(int rounds, Supplier<Race> races) {
    var current = new AtomicReference<Race>();
    var arrivals = new AtomicInteger();
    together(
        () -> {
          for (int round = 0; round < rounds; round++) {
            Race race = races.get();
            current.set(race);
            meet(arrivals, 4 * round + 2);
            dawdle(round % 32);
            race.first().run();
            meet(arrivals, 4 * round + 4);
            race.check().run();
          }
        },
        () -> {
          for (int round = 0; round < rounds; round++) {
            meet(arrivals, 4 * round + 2);
            dawdle(round / 32 % 32);
            current.get().second().run();
            meet(arrivals, 4 * round + 4);
          }
        });
  }

  /** Runs each task on a thread of its own. Fails with the first exception, caught or not. */
  public static void together(Runnable... tasks) {
    var outcome = new CompletableFuture<Void>();
    var left = new AtomicInteger(tasks.length);
    List<Thread> threads = new ArrayList<>();
    for (Runnable task : tasks) {
      Thread thread =
          new Thread(
              () -> {
                task.run();
                if (left.decrementAndGet() == 0) {
                  outcome.complete(null);
                }
              });
      thread.setDaemon(true);
      thread.setUncaughtExceptionHandler((t, thrown) -> outcome.completeExceptionally(thrown));
      threads.add(thread);
    }
    threads.forEach(Thread::start);
    try {
      outcome.join();
    } finally {
      threads.forEach(Thread::interrupt);
    }
  }

  /** Runs the task, and returns what it handed to this thread's uncaught-exception handler. */
  public static List<Throwable> uncaughtDuring(Runnable task) {
    List<Throwable> uncaught = new ArrayList<>();
    Thread thread = Thread.currentThread();
    var before = thread.getUncaughtExceptionHandler();
    thread.setUncaughtExceptionHandler((t, thrown) -> uncaught.add(thrown));
    try {
      task.run();
    } finally {
      thread.setUncaughtExceptionHandler(before);
    }
    return uncaught;
  }

  @SuppressWarnings("ThreadPriorityCheck")
  public static void until(BooleanSupplier condition) {
    for (int spins = 0; !condition.getAsBoolean(); spins++) {
      if (Thread.currentThread().isInterrupted()) {
        throw new AssertionError("interrupted while waiting for a condition");
      }
      if (spins > 200) {
        Thread.yield();
      }
    }
  }

  public static void await(CountDownLatch latch) {
    try {
      latch.await();
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  private static void meet(AtomicInteger arrivals, int total) {
    arrivals.incrementAndGet();
    until(() -> arrivals.get() >= total);
  }

  private static void dawdle(int spins) {
    for (int i = 0; i < spins; i++) {
      Thread.onSpinWait();
    }
  }
}
