package io.rollcall.benchmarks;

import io.rollcall.AsyncMutex;
import io.rollcall.reactor.Locks;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import reactor.core.publisher.Mono;
import reactor.pool.Pool;
import reactor.pool.PoolBuilder;

/** Assembles a scope around a short body, subscribes to it, and waits for its result. */
public class Lock extends Measured {
  private final AsyncMutex mutex = new AsyncMutex();
  private final Pool<String> pool =
      PoolBuilder.from(Mono.just("the only one")).sizeBetween(1, 1).buildPool();
  private final Set<Caller> callers = ConcurrentHashMap.newKeySet();

  /** Guarded by the lock under test, so that it loses updates unless that excludes. */
  private long entries;

  private final Mono<Long> body = Mono.fromCallable(() -> ++entries);

  @State(Scope.Thread)
  public static class Caller {
    private final AtomicLong completed = new AtomicLong();
    private long calls;

    void complete() {
      completed.setRelease(completed.getPlain() + 1);
    }
  }

  @Benchmark
  public void rollcall(Caller caller) {
    Locks.withLock(mutex, body).subscribe(null, null, caller::complete);
    awaitCompletion(caller);
  }

  @Benchmark
  public void reactorPool(Caller caller) {
    pool.withPoolable(resource -> body).subscribe(null, null, caller::complete);
    awaitCompletion(caller);
  }

  @TearDown
  public void checkExclusion() {
    check(entries == callers.stream().mapToLong(caller -> caller.calls).sum());
  }

  private void awaitCompletion(Caller caller) {
    if (++caller.calls == 1) {
      callers.add(caller);
    }
    while (caller.completed.getAcquire() != caller.calls) {
      Thread.onSpinWait();
    }
  }
}
