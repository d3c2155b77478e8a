package io.rollcall.waitset;

import io.rollcall.engine.Trampoline;
import io.rollcall.engine.Uncaught;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs a step until it leaves no work, on one thread at a time, and again whenever it is woken. */
final class Drain {
  /*
   *   IDLE --wake--> (SCHEDULED -->) RUNNING --wake--> WOKEN
   *     ^                              | ^               |
   *     '---------- no work -----------' '--- no work ---'
   *
   * A waker records its work first and then wakes, so the work is seen either by the run in progress,
   * which cannot go idle from WOKEN, or by the one that it starts.
   *
   * There may always be work, so a run makes way in two cases. Inside a resumed waiter, it goes to the
   * back of the trampoline whenever others wait there, perhaps for an acknowledgment, and stays
   * RUNNING meanwhile. On an executor, it starts a new task now and then, to share the thread.
   */
  private static final int STEPS_IN_ONE_TASK = 256;

  private static final int IDLE = 0;
  private static final int SCHEDULED = 1;
  private static final int RUNNING = 2;
  private static final int WOKEN = 3;

  private final AtomicInteger state = new AtomicInteger();
  private final BooleanSupplier step;
  private final @Nullable Executor executor;
  private final Consumer<Throwable> onRejected;

  Drain(BooleanSupplier step, @Nullable Executor executor, Consumer<Throwable> onRejected) {
    this.step = step;
    this.executor = executor;
    this.onRejected = onRejected;
  }

  void wake() {
    while (true) {
      int seen = state.get();
      if (seen == SCHEDULED || seen == WOKEN) {
        return;
      }
      if (seen == RUNNING) {
        if (state.compareAndSet(RUNNING, WOKEN)) {
          return;
        }
      } else if (state.compareAndSet(IDLE, executor == null ? RUNNING : SCHEDULED)) {
        begin();
        return;
      }
    }
  }

  /** Wakes, without trusting a task that has yet to start: an executor that shuts down drops it. */
  void wakeAgain() {
    if (state.get() == SCHEDULED) {
      begin();
    } else {
      wake();
    }
  }

  private void begin() {
    if (executor == null) {
      run();
      return;
    }
    try {
      executor.execute(this::runIfScheduled);
    } catch (Throwable rejected) {
      onRejected.accept(rejected);
      wake(); // The rejection is work, and an earlier task may be running after all.
      runIfScheduled();
    }
  }

  private void runIfScheduled() {
    if (state.compareAndSet(SCHEDULED, RUNNING)) {
      run();
    }
  }

  private void run() {
    for (int steps = 1; ; steps++) {
      if (!stepSafely()) {
        if (state.compareAndSet(RUNNING, IDLE)) {
          return;
        }
        state.set(RUNNING);
      }
      if (Trampoline.hasBacklog()) {
        Trampoline.afterBacklog(this::run);
        return;
      }
      if (executor != null && steps == STEPS_IN_ONE_TASK) {
        state.set(SCHEDULED);
        Trampoline.afterBacklog(this::begin); // An executor may run the task on this stack.
        return;
      }
    }
  }

  private boolean stepSafely() {
    try {
      return step.getAsBoolean();
    } catch (Throwable thrown) {
      Uncaught.report(thrown);
      return true;
    }
  }
}
