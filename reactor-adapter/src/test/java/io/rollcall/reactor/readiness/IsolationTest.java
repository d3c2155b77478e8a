package io.rollcall.reactor.readiness;

import static io.rollcall.reactor.testing.Threads.until;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.rollcall.ManualResetEvent;
import io.rollcall.reactor.testing.RawServer;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.test.StepVerifier;

/** Probes and the application keep out of each other's way. */
class IsolationTest extends ReadinessFixture {
  private static final int POOL_SIZE = Schedulers.DEFAULT_BOUNDED_ELASTIC_SIZE;

  private final Semaphore stuck = new Semaphore(0);
  private final Mono<?> deaf = Mono.fromRunnable(stuck::acquireUninterruptibly);
  private final AtomicInteger calls = new AtomicInteger();
  private final Mono<?> stuckOnce =
      Mono.defer(() -> calls.incrementAndGet() == 1 ? deaf : Mono.empty());

  @AfterEach
  void letGo() {
    stuck.release(1_000_000);
  }

  @Test
  void probesThatAreStuckHoldUpNeitherTheApplicationNorAnotherCheck() {
    readiness =
        Readiness.of(
            IntStream.range(0, POOL_SIZE + 5)
                .mapToObj(i -> Check.probe("stuck " + i, deaf).timeout(ofHours(1)).optional())
                .toArray(Check[]::new));
    until(() -> stuck.getQueueLength() == POOL_SIZE + 5);

    readiness.add(Check.probe("well", Mono.empty()));

    assertThat(readiness.awaitReady().block().ready()).isTrue();
    Mono<Integer> task = Mono.fromCallable(() -> 1).subscribeOn(Schedulers.boundedElastic());
    assertThat(Flux.range(0, 100).flatMap(i -> task).count().block()).isEqualTo(100);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCleanUpThatBlocksHoldsUpNoTimerAndItsTimeoutIsReported(boolean stuckInItsThread) {
    Mono<?> probe =
        Mono.using(
            calls::incrementAndGet,
            connection -> stuckInItsThread ? deaf : Mono.never(),
            connection -> stuck.acquireUninterruptibly());
    readiness = Readiness.of(Check.probe("db", probe).timeout(ofMillis(50)).every(ofMillis(1)));

    until(() -> String.valueOf(reason("db")).contains("an earlier run still blocks"));
    until(stuck::hasQueuedThreads);

    assertThat(Flux.range(0, 100).flatMap(i -> Mono.delay(ofMillis(1))).count().block())
        .isEqualTo(100);
    assertThat(calls).hasValue(1);
  }

  @Test
  void anApplicationThatKeepsItsPoolBusyStaysReady() {
    Flux.range(0, 2 * POOL_SIZE)
        .subscribe(i -> deaf.subscribeOn(Schedulers.boundedElastic()).subscribe());
    until(() -> stuck.getQueueLength() >= POOL_SIZE);
    try (var server = RawServer.silent(0)) {
      readiness = Readiness.of(Check.probe("db", Probes.tcp("localhost", server.port())));

      assertThat(readiness.awaitReady().block().ready()).isTrue();
    }
  }

  @Test
  void threadsAreDaemonsAreReusedAndEndOnClosing() throws InterruptedException {
    Set<Thread> threads = ConcurrentHashMap.newKeySet();
    var runs = new AtomicInteger();
    Mono<?> probe = Mono.fromCallable(() -> threads.add(Thread.currentThread()) ? 1 : 0);
    readiness =
        Readiness.of(Check.probe("db", probe.doFirst(runs::incrementAndGet)).every(ofMillis(1)));
    until(() -> runs.get() >= 200);

    readiness.close();

    assertThat(threads).hasSizeLessThan(100).allMatch(Thread::isDaemon);
    for (Thread thread : threads) {
      thread.join();
    }
  }

  @Test
  void underVirtualTimeProbesRunOnTheVirtualClock() {
    List<Thread> runs = new CopyOnWriteArrayList<>();
    Mono<Boolean> probe =
        Mono.fromCallable(() -> runs.add(Thread.currentThread()) && runs.size() == 3);

    StepVerifier.withVirtualTime(
            () -> {
              readiness = Readiness.of(Check.probe("db", probe).every(ofHours(1)));
              return readiness.awaitReady();
            })
        .expectSubscription()
        .expectNoEvent(ofHours(2))
        .expectNextCount(1)
        .verifyComplete();

    assertThat(runs).hasSize(3).containsOnly(Thread.currentThread());
  }

  @Test
  void afterABlipAProbeRunsAgainAsSoonAsItsOldRunHasLeft() {
    var gate = new ManualResetEvent(true);
    Check check = Check.probe("db", stuckOnce).every(ofHours(1)).timeout(ofHours(1));
    readiness = Readiness.of(Check.signal("gate", gate), check.after("gate"));
    until(stuck::hasQueuedThreads);
    gate.reset();
    gate.set();
    assertThat(calls).hasValue(1);
    assertThat(state("db").cause()).isEmpty();

    stuck.release();

    assertThat(readiness.awaitReady().block().ready()).isTrue();
  }

  @Test
  void soDoesOneThatOutstayedItsTimeout() {
    var gate = new ManualResetEvent(true);
    Check check = Check.probe("db", stuckOnce).every(ofHours(1)).timeout(ofSeconds(1));
    readiness = Readiness.of(Check.signal("gate", gate), check.after("gate"));
    until(stuck::hasQueuedThreads);
    gate.reset();
    gate.set();
    until(() -> String.valueOf(reason("db")).contains("an earlier run still blocks"));

    stuck.release();

    until(() -> calls.get() == 2);
  }
}
