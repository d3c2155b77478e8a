package io.rollcall.benchmarks;

import io.rollcall.AsyncMutex;
import io.rollcall.reactor.Locks;
import reactor.core.publisher.Mono;

/** A short body under a free lock. */
public class DiagnosedLock extends DiagnosticsCost {
  private final AsyncMutex mutex = new AsyncMutex();
  private final Mono<Boolean> body = Mono.fromCallable(mutex::isLocked);

  @Override
  void work() {
    Locks.withLock(mutex, body).subscribe(locked -> done = locked);
  }
}
