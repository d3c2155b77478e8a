package io.rollcall.benchmarks.contention;

import io.rollcall.AsyncMutex;
import io.rollcall.reactor.Locks;
import java.util.concurrent.locks.ReentrantLock;
import reactor.core.publisher.Mono;
import reactor.pool.Pool;
import reactor.pool.PoolBuilder;

/** A way to run a body under a lock. */
enum Contender {
  ROLLCALL("**Rollcall**"),
  FAIR_LOCK("fair `ReentrantLock`"),
  POOL("reactor-pool");

  final String label;

  Contender(String label) {
    this.label = label;
  }

  /** Returns a call that runs the body under a new lock, which all its subscribers share. */
  Mono<Void> guard(Runnable body) {
    Mono<Void> work = Mono.fromRunnable(body);
    return switch (this) {
      case ROLLCALL -> Locks.withLock(new AsyncMutex(), work);
      case POOL -> {
        Pool<String> pool = PoolBuilder.from(Mono.just("lock")).sizeBetween(1, 1).buildPool();
        yield pool.withPoolable(resource -> work).then();
      }
      case FAIR_LOCK -> {
        ReentrantLock lock = new ReentrantLock(true);
        yield Mono.fromRunnable(
            () -> {
              lock.lock();
              try {
                body.run();
              } finally {
                lock.unlock();
              }
            });
      }
    };
  }
}
