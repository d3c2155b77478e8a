package io.rollcall.reactor.readiness;

import static io.rollcall.reactor.readiness.CheckState.Status.NOT_READY;
import static io.rollcall.reactor.readiness.CheckState.Status.PENDING;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.rollcall.CompletableSignal;
import io.rollcall.ManualResetEvent;
import io.rollcall.reactor.testing.Recorder;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;
import reactor.test.publisher.PublisherProbe;

/** Reports, waiting for them, and the membership. */
class ReadinessTest extends ReadinessFixture {
  private final ManualResetEvent a = new ManualResetEvent();
  private final ManualResetEvent b = new ManualResetEvent();

  @Test
  void isReadyWithNoRequiredCheck() {
    start();
    assertThat(readiness).hasToString("READY");

    readiness.add(Check.signal("a", a).optional());

    assertThat(readiness.current().ready()).isTrue();
    assertThat(readiness.current().missing()).isEmpty();
    assertThat(status("a")).isEqualTo(PENDING);
  }

  @Test
  void isReadyOnlyWhileEveryRequiredCheckIsAndNamesTheRestInOrder() {
    start(Check.signal("b", b), Check.signal("a", a));
    assertThat(readiness.current().missing()).containsExactly("b", "a");

    a.set();
    b.set();
    assertThat(readiness.current().ready()).isTrue();
    a.reset();

    assertThat(readiness.current().ready()).isFalse();
    assertThat(readiness.current().missing()).containsExactly("a");
  }

  @Test
  void aTimedWaitSaysAtTheDeadlineWhatIsMissingAndWhy() {
    var cause = new IOException("GET https://u:secret@db.test/up?key=secret failed\nbadly");
    a.set();
    start(
        Check.signal("config", a),
        Check.probe("database", Mono.delay(ofSeconds(1), clock).then(Mono.error(cause)))
            .timeout(ofSeconds(2)),
        Check.signal("cache", b).after("database").optional());
    var wait = Recorder.of(readiness.awaitReady(ofSeconds(6)));

    advance(5_999);
    assertThat(wait.isSilent()).isTrue();
    advance(1);

    assertThat(wait.value().checks().get("database").cause()).containsSame(cause);
    assertThat(wait.value())
        .hasToString(
            """
            NOT READY: missing database
            CHECK             STATUS     SINCE                     LAST RUN  CAUSE
            config            READY      1970-01-01T00:00:00Z             -  -
            database          NOT_READY  1970-01-01T00:00:05Z       1000 ms  \
            IOException: GET https://db.test/up failed badly
            cache (optional)  PENDING    1970-01-01T00:00:00Z             -  waiting for database\
            """);
  }

  @Test
  void aWaitGetsTheReportOfTheMomentOfReadinessHoweverBrief() {
    start(Check.signal("a", a));
    var trigger = Recorder.of(readiness.awaitReady(), report -> a.reset());
    var untimed = Recorder.of(readiness.awaitReady());
    var timed = Recorder.of(readiness.awaitReady(ofSeconds(1)));

    a.set();

    assertThat(List.of(trigger, untimed, timed)).allMatch(wait -> wait.value().ready());
    assertThat(Recorder.of(readiness.awaitReady()).isSilent()).isTrue();
    a.set();
    assertThat(Recorder.of(readiness.awaitReady(ofSeconds(0))).value().ready()).isTrue();
  }

  @Test
  void worksInVirtualTimeWithTheDefaultSchedulers() {
    StepVerifier.withVirtualTime(
            () ->
                Mono.using(
                    () -> Readiness.of(Check.probe("db", Mono.just(false))),
                    made -> made.awaitReady(ofSeconds(60))))
        .thenAwait(ofSeconds(60))
        .assertNext(report -> assertThat(report.missing()).containsExactly("db"))
        .verifyComplete();
  }

  @Test
  void readersShareOneReportAndCauseNoProbe() {
    var runs = new AtomicInteger();
    start(Check.probe("db", Mono.fromCallable(runs::incrementAndGet)));
    ReadinessReport first = readiness.current();

    for (int i = 0; i < 1_000; i++) {
      assertThat(readiness.current()).isSameAs(first);
      assertThat(readiness.awaitReady().block()).isSameAs(first);
      assertThat(readiness.changes().blockFirst()).isSameAs(first);
    }

    assertThat(runs).hasValue(1);
  }

  /** A report for each change would be 10^10 steps, which the time limit does not allow. */
  @Test
  void aChangeMakesNoReportForThoseWhoOnlyWait() {
    var signals = Stream.generate(CompletableSignal::new).limit(200_000).toList();
    String[] names =
        IntStream.range(0, signals.size()).mapToObj("c%d"::formatted).toArray(String[]::new);
    start(Check.probe("last", Mono.empty()).after(names));
    for (int i = 0; i < names.length; i++) {
      readiness.add(Check.signal(names[i], signals.get(i)));
    }
    var wait = Recorder.of(readiness.awaitReady());
    Recorder.withoutDemand(readiness.changes());

    signals.forEach(CompletableSignal::complete);

    assertThat(wait.value().checks()).hasSize(200_001);
  }

  @Test
  void changesHasAReportForEachChangeOfStatusOrMembershipOnly() {
    start(Check.signal("a", a));
    var changes = Recorder.of(readiness.changes());

    a.set();
    readiness.add(Check.probe("db", Mono.just(false)).failureThreshold(2));
    advance(10_000);
    readiness.remove("absent");
    readiness.remove("db");

    assertThat(changes.values())
        .extracting(ReadinessReport::missing)
        .containsExactly(List.of("a"), List.of(), List.of("db"), List.of("db"), List.of());
  }

  @Test
  void aSubscriberWithoutDemandGetsTheLatest() {
    start(Check.signal("a", a), Check.signal("b", b));
    var changes = Recorder.withoutDemand(readiness.changes());
    changes.request(1);
    a.set();
    b.set();
    a.reset();

    changes.request(5);

    assertThat(changes.values())
        .extracting(ReadinessReport::missing)
        .containsExactly(List.of("a", "b"), List.of("a"));
  }

  @Test
  void aSubscriberThatIsBusyForLongSkipsToTheLatest() {
    start();
    var changes =
        Recorder.of(
            readiness.changes(),
            report -> {
              for (int i = 0; report.checks().isEmpty() && i < 1_000; i++) {
                readiness.add(Check.signal("c" + i, a));
              }
            });

    assertThat(changes.values()).hasSizeLessThan(50);
    assertThat(changes.values().get(changes.values().size() - 1).checks()).hasSize(1_000);
  }

  @Test
  void afterAnAcknowledgedRemovalTheRunIsCancelledAndNoneFollows() {
    PublisherProbe<Void> probe = PublisherProbe.of(Mono.never());
    start(Check.probe("db", probe.mono()));

    assertThat(Recorder.of(readiness.awaitAcknowledged(readiness.remove("db"))).isComplete())
        .isTrue();

    probe.assertWasCancelled();
    advance(60_000);
    assertThat(probe.subscribeCount()).isEqualTo(1);
    assertThat(readiness.current().ready()).isTrue();
    assertThat(Recorder.of(readiness.awaitAcknowledged(2)).error())
        .isInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void closeStopsEverythingAndEndsEveryWait() {
    PublisherProbe<Void> probe = PublisherProbe.empty();
    start(Check.probe("db", probe.mono()), Check.signal("a", a));
    var timed = Recorder.of(readiness.awaitReady(ofSeconds(60)));
    var untimed = Recorder.of(readiness.awaitReady());
    var slow = Recorder.withoutDemand(readiness.changes());

    readiness.close();
    readiness.close();
    a.set();
    advance(10_000);
    slow.request(1);

    assertThat(timed.value().toString()).startsWith("NOT READY: closed");
    assertThat(slow.value()).isSameAs(timed.value());
    assertThat(untimed.error()).isInstanceOf(IllegalStateException.class);
    assertThat(List.of(status("db"), status("a"))).containsOnly(NOT_READY);
    assertThat(probe.subscribeCount()).isEqualTo(1);
    assertThat(a.waiterCount()).isZero();
  }

  @Test
  void aClosedOneIsNotReadyEvenWithNoChecks() {
    start();

    readiness.close();

    assertThat(Recorder.of(readiness.changes()).value().ready()).isFalse();
    assertThat(Recorder.of(readiness.awaitReady()).error())
        .isInstanceOf(IllegalStateException.class);
    assertThat(Recorder.of(readiness.awaitAcknowledged(readiness.remove("a"))).isComplete())
        .isTrue();
    assertThatIllegalStateException().isThrownBy(() -> readiness.add(Check.signal("a", a)));
  }
}
