package io.rollcall.redis;

import java.util.concurrent.ThreadFactory;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Puts timers on a test's clock, and leaves the threads that connect real. */
final class Clocks {
  private Clocks() {}

  static AutoCloseable replaceParallelWith(Scheduler clock) {
    Schedulers.Snapshot before =
        Schedulers.setFactoryWithSnapshot(
            new Schedulers.Factory() {
              @Override
              public Scheduler newParallel(int parallelism, ThreadFactory threads) {
                return clock;
              }
            });
    return () -> Schedulers.resetFrom(before);
  }
}
