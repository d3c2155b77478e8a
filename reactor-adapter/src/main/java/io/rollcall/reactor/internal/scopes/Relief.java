package io.rollcall.reactor.internal.scopes;

import io.rollcall.reactor.internal.Log;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** One task on its way to another thread of the same kind as the one that gave it up. */
final class Relief implements Runnable {
  /** The threads that are not Reactor's. */
  interface Crew extends Executor {
    /** Runs a task that does not block after a delay in real time. */
    void schedule(Runnable task, long millis);
  }

  /**
   * The pause is taken in two halves. A garbage collection can outlast one of them, but then the
   * thread that is cancelling has the other.
   */
  private static final long HALF_A_PAUSE_MILLIS = 4;

  private static final long WATCH_MILLIS = 100;

  /** Replaced only by tests, which decide when a task runs. */
  static volatile Crew crew = new Daemons();

  private final AtomicReference<@Nullable Runnable> task;
  private final boolean nonBlocking = Schedulers.isInNonBlockingThread();
  private final @Nullable ClassLoader loader = Thread.currentThread().getContextClassLoader();

  private Relief(Runnable task) {
    this.task = new AtomicReference<>(task);
  }

  /** Runs the task once: on another thread, or if that is refused, on the one that was refused. */
  static void take(Runnable task, BooleanSupplier obsolete, boolean afterPause) {
    Relief relief = new Relief(task);
    if (afterPause) {
      Runnable sendIfWanted =
          () -> {
            if (!obsolete.getAsBoolean()) {
              relief.send();
            }
          };
      relief.after(HALF_A_PAUSE_MILLIS, () -> relief.after(HALF_A_PAUSE_MILLIS, sendIfWanted));
    } else {
      relief.send();
    }
  }

  @Override
  public void run() {
    Runnable due = task.getAndSet(null);
    if (due != null) {
      due.run();
    }
  }

  private void send() {
    try {
      if (nonBlocking) {
        Scheduler parallel = Schedulers.parallel();
        var unused = parallel.schedule(this);
        watch(parallel);
      } else {
        crew.execute(this::runWithLoader);
      }
    } catch (Throwable refusal) {
      runInPlace(refusal);
    }
  }

  /** A scheduler that is disposed drops its tasks without a word, and this one carries a grant. */
  private void watch(Scheduler scheduler) {
    if (task.get() == null) {
      return;
    }
    if (scheduler.isDisposed()) {
      crew.execute(this::runWithLoader);
    } else {
      after(WATCH_MILLIS, () -> watch(scheduler));
    }
  }

  private void after(long millis, Runnable step) {
    try {
      crew.schedule(step, millis);
    } catch (Throwable refusal) {
      runInPlace(refusal);
    }
  }

  private void runInPlace(Throwable refusal) {
    run();
    Log.debug("A scope could not be moved to another thread", refusal);
  }

  private void runWithLoader() {
    Thread thread = Thread.currentThread();
    ClassLoader before = thread.getContextClassLoader();
    thread.setContextClassLoader(loader);
    try {
      run();
    } finally {
      thread.setContextClassLoader(before);
    }
  }
}
