package io.rollcall.reactor.readiness;

import io.rollcall.engine.Uncaught;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;

/** Work that is decided under a lock and must run outside it: in that order, and one at a time. */
final class Effects {
  private final Queue<Runnable> due = new ConcurrentLinkedQueue<>();
  private final AtomicInteger callers = new AtomicInteger();

  void add(Runnable effect) {
    due.add(effect);
  }

  /** Runs what is due, or leaves it to the thread that is already doing so. */
  void run() {
    if (callers.getAndIncrement() != 0) {
      return;
    }
    for (int served = 1; served != 0; served = callers.addAndGet(-served)) {
      for (Runnable effect = due.poll(); effect != null; effect = due.poll()) {
        try {
          effect.run();
        } catch (Throwable thrown) {
          Uncaught.report(thrown);
        }
      }
    }
  }
}
