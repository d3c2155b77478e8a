package io.rollcall.reactor.readiness;

import static io.rollcall.reactor.readiness.CheckState.Status.NOT_READY;
import static io.rollcall.reactor.readiness.CheckState.Status.PENDING;
import static io.rollcall.reactor.readiness.CheckState.Status.READY;
import static io.rollcall.reactor.testing.RawServer.HOST;
import static io.rollcall.reactor.testing.Threads.until;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.rollcall.ManualResetEvent;
import io.rollcall.reactor.readiness.CheckState.Status;
import io.rollcall.reactor.testing.RawServer;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Signal;
import reactor.core.scheduler.Schedulers;

class PolledChecksTest extends ReadinessFixture {
  private final AtomicInteger runs = new AtomicInteger();

  @Test
  void runsAtOnceAndThenAfterEachPauseAndIsCancelledAtItsTimeout() {
    List<String> events = new ArrayList<>();
    Mono<?> probe =
        Mono.defer(() -> Mono.delay(ofMillis(runs.getAndIncrement() == 1 ? 9_000 : 300), clock))
            .doFirst(() -> events.add("run " + clock.now(TimeUnit.MILLISECONDS)))
            .doOnCancel(() -> events.add("cancel " + clock.now(TimeUnit.MILLISECONDS)));
    start(Check.probe("db", probe));

    advance(2_300);
    assertThat(state("db").cause()).containsInstanceOf(TimeoutException.class);
    assertThat(state("db").lastDuration()).contains(ofSeconds(1));
    advance(1_300);

    assertThat(events).containsExactly("run 0", "run 1300", "cancel 2300", "run 3300");
    assertThat(state("db").lastDuration()).contains(ofMillis(300));
    assertThat(state("db").since()).isEqualTo(Instant.ofEpochMilli(300));
  }

  @Test
  void flipsOnlyAfterEnoughResultsInARow() {
    String results = "+-++--+---+-++";
    start(
        Check.probe("db", Mono.fromCallable(() -> results.charAt(runs.getAndIncrement()) == '+'))
            .successThreshold(2));
    var seen = new StringBuilder();

    for (int i = 0; i < results.length(); i++) {
      advance(i == 0 ? 0 : 1_000);
      char status = status("db").name().charAt(0);
      seen.append(reason("db") == null ? status : Character.toLowerCase(status));
    }

    // Lower case where there is a cause.
    assertThat(seen).hasToString("PppRrrRrrnnnnR");
  }

  @Test
  void hasTheLatestCauseEvenWhenTheStatusStays() {
    start(Check.probe("db", Mono.error(() -> new IOException("run " + runs.incrementAndGet()))));
    assertThat(status("db")).isEqualTo(PENDING);

    advance(4_000);

    assertThat(reason("db")).isEqualTo("IOException: run 5");
    assertThat(state("db").since()).isEqualTo(Instant.ofEpochSecond(2));
  }

  @Test
  void aProbeThatThrowsAFatalErrorFailsAndIsRunAgain() {
    start(
        Check.probe(
            "db",
            Mono.fromRunnable(
                () -> {
                  if (runs.incrementAndGet() == 1) {
                    throw new NoSuchMethodError("once");
                  }
                })));
    assertThat(reason("db")).isEqualTo("NoSuchMethodError: once");

    advance(1_000);

    assertThat(status("db")).isEqualTo(READY);
  }

  @Test
  void takesDurationsOfAnyLength() {
    Duration forEver = Duration.ofSeconds(Long.MAX_VALUE);
    start(
        Check.probe("db", Mono.fromCallable(runs::incrementAndGet))
            .every(forEver)
            .timeout(forEver));

    advance(1_000_000);

    assertThat(status("db")).isEqualTo(READY);
    assertThat(runs).hasValue(1);
  }

  @Test
  void isNotLeftReadyByASchedulerThatRejectsIt() {
    var scheduler = Schedulers.newSingle("checks");
    scheduler.dispose();

    readiness = Readiness.of(scheduler, Check.probe("db", Mono.empty()));

    assertThat(status("db")).isEqualTo(NOT_READY);
    assertThat(state("db").cause()).containsInstanceOf(RejectedExecutionException.class);
  }

  @Test
  void aProbeThatBlocksIsInterruptedAtItsTimeout() throws InterruptedException {
    var interrupted = new CountDownLatch(2);
    Mono<?> blocking =
        Mono.fromRunnable(
            () -> {
              try {
                new CountDownLatch(1).await();
              } catch (InterruptedException e) {
                interrupted.countDown();
              }
            });
    readiness = Readiness.of(quick("db", blocking).timeout(ofMillis(20)));

    interrupted.await();

    assertThat(status("db")).isEqualTo(NOT_READY);
  }

  @Test
  void aProbeThatIgnoresItsInterruptKeepsOneThreadAndDelaysNoOtherCheck() {
    var stuck = new Semaphore(0);
    var gate = new ManualResetEvent(true);
    var healthyRuns = new AtomicInteger();
    Mono<?> deaf =
        Mono.fromRunnable(
            () -> {
              runs.incrementAndGet();
              stuck.acquireUninterruptibly();
            });
    readiness =
        Readiness.of(
            Check.signal("gate", gate),
            quick("deaf", deaf).timeout(ofMillis(20)).after("gate"),
            quick("healthy", Mono.fromCallable(healthyRuns::incrementAndGet))
                .timeout(Duration.ofMinutes(10)));
    until(() -> String.valueOf(reason("deaf")).contains("an earlier run still blocks its thread"));

    gate.reset();
    gate.set();
    int before = healthyRuns.get();
    until(() -> healthyRuns.get() > before + 100 && status("deaf") == NOT_READY);
    assertThat(runs).hasValue(1);

    stuck.release(Integer.MAX_VALUE);
    assertThat(readiness.awaitReady().block().ready()).isTrue();
  }

  @Test
  void aRemovalDoesNotWaitForARunThatBlocks() {
    var stuck = new Semaphore(0);
    readiness = Readiness.of(quick("deaf", Mono.fromRunnable(stuck::acquireUninterruptibly)));
    until(stuck::hasQueuedThreads);

    readiness.awaitAcknowledged(readiness.remove("deaf")).block();

    assertThat(readiness.current().checks()).isEmpty();
    stuck.release();
  }

  @Test
  void followsAPortThatIsClosedOpensClosesAndOpens() {
    int port = RawServer.closedPort();
    readiness = Readiness.of(quick("db", Probes.tcp(HOST, port)).timeout(ofSeconds(60)));

    for (int round = 0; round < 2; round++) {
      assertThat(awaitStatus(NOT_READY).reason()).contains("ConnectException: Connection refused");
      try (var server = RawServer.silent(port)) {
        assertThat(awaitStatus(READY).cause()).isEmpty();
        until(() -> server.accepted.get() > 0);
      }
    }
  }

  @Test
  void aThousandRunsAgainstAServerThatNeverAnswersLeaveNoSocketOrThreadBehind() {
    try (var server = RawServer.silent(0)) {
      List<Signal<Void>> ends = new CopyOnWriteArrayList<>();
      Mono<Void> probe =
          Probes.http(server.uri("", "/")).doOnCancel(runs::incrementAndGet).doOnEach(ends::add);
      int threadsBefore = Thread.activeCount();
      readiness = Readiness.of(quick("db", probe).timeout(ofMillis(4)));

      until(() -> runs.get() >= 1_000 && server.accepted.get() >= 100);
      assertThat(state("db").cause()).containsInstanceOf(TimeoutException.class);
      readiness.close();

      until(() -> server.open.get() == 0);
      assertThat(ends).isEmpty();
      assertThat(Thread.activeCount()).isLessThan(threadsBefore + 100);
    }
  }

  private static Check quick(String name, Mono<?> probe) {
    return Check.probe(name, probe).every(ofMillis(1)).failureThreshold(1);
  }

  private CheckState awaitStatus(Status status) {
    return readiness
        .changes()
        .map(report -> report.checks().get("db"))
        .filter(state -> state.status() == status)
        .blockFirst();
  }
}
