package io.rollcall.reactor.internal.scopes;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Rollcall's own threads, which start when needed and end after an idle second. No task waits for a
 * thread: a shared pool could be full of callers who are blocked on the very lock that it carries.
 */
final class Daemons implements Relief.Crew {
  static final class Daemon extends Thread {
    /** Inherits no locals, loader or priority from whichever thread happened to need it. */
    @SuppressWarnings("ThreadPriorityCheck")
    Daemon(Runnable task, String name) {
      super(null, task, name, 0, false);
      setDaemon(true);
      setPriority(NORM_PRIORITY);
      setContextClassLoader(Daemons.class.getClassLoader());
    }
  }

  private final Executor workers =
      new ThreadPoolExecutor(
          0, Integer.MAX_VALUE, 1, SECONDS, new SynchronousQueue<>(), named("rollcall-scope-"));

  private final ScheduledThreadPoolExecutor clock =
      new ScheduledThreadPoolExecutor(1, named("rollcall-clock-"));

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

  private static ThreadFactory named(String prefix) {
    AtomicInteger count = new AtomicInteger();
    return task -> new Daemon(task, prefix + count.incrementAndGet());
  }
}
