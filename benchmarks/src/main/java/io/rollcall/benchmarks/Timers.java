package io.rollcall.benchmarks;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import reactor.core.scheduler.Schedulers;

/** The contenders' timers. */
@SuppressWarnings("FutureReturnValueIgnored") // The parked tasks do nothing.
final class Timers {
  static final ScheduledThreadPoolExecutor FOR_GUAVA = removingCancelledTasks();

  private Timers() {}

  /**
   * Parks a task in every timer queue, due before any benchmark's deadline, as a busy server has.
   * Otherwise each new deadline is the first in its queue, and wakes the timer's thread.
   */
  static void makeBusy() {
    Runnable nothing = () -> {};
    for (int i = 0; i < Runtime.getRuntime().availableProcessors(); i++) {
      Schedulers.parallel().schedule(nothing, 30, TimeUnit.MINUTES);
      var unused =
          io.reactivex.rxjava3.schedulers.Schedulers.computation()
              .scheduleDirect(nothing, 30, TimeUnit.MINUTES);
    }
    new CompletableFuture<>().orTimeout(30, TimeUnit.MINUTES);
    FOR_GUAVA.schedule(nothing, 30, TimeUnit.MINUTES);
  }

  private static ScheduledThreadPoolExecutor removingCancelledTasks() {
    ScheduledThreadPoolExecutor timer =
        new ScheduledThreadPoolExecutor(
            1,
            task -> {
              Thread thread = new Thread(task, "guava-timer");
              thread.setDaemon(true);
              return thread;
            });
    timer.setRemoveOnCancelPolicy(true);
    return timer;
  }
}
