package io.rollcall.examples.docs;

import static org.assertj.core.api.Assertions.assertThat;

import io.rollcall.AsyncMutex;
import io.rollcall.AsyncSemaphore;
import io.rollcall.OnDemand;
import io.rollcall.WatchedValue;
import io.rollcall.reactor.AcquireTimeoutException;
import io.rollcall.reactor.Locks;
import io.rollcall.reactor.Waits;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

class LocksPageTest {
  @Test
  void permit() {
    Mono<String> query = Mono.just("rows");
    // docs: begin
    AsyncSemaphore connections = new AsyncSemaphore(10);

    Mono<String> limited =
        Locks.withPermit(connections, Duration.ofMillis(200), query)
            .onErrorReturn(AcquireTimeoutException.class, "busy");
    // docs: end

    assertThat(limited.block()).isEqualTo("rows");
    connections.tryAcquire(10);
    assertThat(limited.block()).isEqualTo("busy");
  }

  @Test
  void byHand() {
    // docs: begin
    AsyncMutex mutex = new AsyncMutex();
    Object session = new Object();

    assertThat(Waits.tryAwait(mutex.lockFor(session), Duration.ofSeconds(1)).block()).isTrue();
    assertThat(mutex.tryLock(session)).isTrue(); // The same owner, on any thread.
    mutex.unlock(session);
    mutex.unlock(session);
    // docs: end

    assertThat(mutex.isLocked()).isFalse();
  }

  @Test
  void watchedValue() {
    // docs: begin
    WatchedValue<String> state = new WatchedValue<>("PENDING");
    CompletableFuture<Void> live = Waits.await(state.matching("LIVE"::equals)).toFuture();

    state.set("LIVE");
    state.set("PENDING");

    assertThat(live).isCompleted();
    // docs: end
  }

  @Test
  void onDemand() {
    // docs: begin
    OnDemand<ExecutorService> pool =
        OnDemand.of(Executors::newSingleThreadExecutor, ExecutorService::shutdown);

    ExecutorService first = pool.get();
    pool.clear();

    assertThat(first.isShutdown()).isTrue();
    // docs: end
  }
}
