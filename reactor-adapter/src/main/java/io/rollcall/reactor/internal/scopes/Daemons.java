package io.rollcall.reactor.internal.scopes;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.rollcall.reactor.internal.DaemonThreads;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledThreadPoolExecutor;

/**
 * Rollcall's own threads, which start when needed and end after an idle second. No task waits for a
 * thread: a shared pool could be full of callers who are blocked on the very lock that it carries.
 */
final class Daemons implements Relief.Crew {
  private static final DaemonThreads WORKERS = new DaemonThreads("rollcall-scope");

  private final Executor workers = WORKERS.newPool(1);
  private final ScheduledThreadPoolExecutor clock =
      new ScheduledThreadPoolExecutor(1, new DaemonThreads("rollcall-clock"));

  Daemons() {
    clock.setKeepAliveTime(1, SECONDS);
    clock.allowCoreThreadTimeOut(true);
  }

  @Override
  public void execute(Runnable task) {
    workers.execute(task);
  }

  @Override
  public void schedule(Runnable task, long millis) {
    var unused = clock.schedule(task, millis, MILLISECONDS);
  }

  static boolean isOwnThread() {
    return WORKERS.madeCurrentThread();
  }
}
