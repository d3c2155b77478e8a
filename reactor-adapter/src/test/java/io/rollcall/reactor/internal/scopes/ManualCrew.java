package io.rollcall.reactor.internal.scopes;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.RejectedExecutionException;

/** Stands in for Rollcall's own threads until it is closed, and keeps their tasks for the test. */
public final class ManualCrew implements Relief.Crew, AutoCloseable {
  private final Relief.Crew before = Relief.crew;
  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
  private volatile boolean refusing;

  private ManualCrew() {}

  public static ManualCrew install() {
    var crew = new ManualCrew();
    Relief.crew = crew;
    return crew;
  }

  public void refuse() {
    refusing = true;
  }

  public int pending() {
    return tasks.size();
  }

  /** Runs the tasks, whatever their delay, and those that they add. */
  public void runAll() {
    for (Runnable task = tasks.poll(); task != null; task = tasks.poll()) {
      task.run();
    }
  }

  public void clear() {
    tasks.clear();
  }

  @Override
  public void execute(Runnable task) {
    if (refusing) {
      throw new RejectedExecutionException("no thread can be started");
    }
    tasks.add(task);
  }

  @Override
  public void schedule(Runnable task, long millis) {
    execute(task);
  }

  @Override
  public void close() {
    Relief.crew = before;
  }
}
