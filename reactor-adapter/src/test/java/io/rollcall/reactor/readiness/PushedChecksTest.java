package io.rollcall.reactor.readiness;

import static io.rollcall.reactor.readiness.CheckState.Status.NOT_READY;
import static io.rollcall.reactor.readiness.CheckState.Status.READY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.rollcall.CompletableSignal;
import io.rollcall.ManualResetEvent;
import io.rollcall.reactor.Waits;
import io.rollcall.reactor.testing.Recorder;
import io.rollcall.reactor.testing.Subject;
import io.rollcall.reactor.testing.Subject.Kind;
import io.rollcall.reactor.testing.Threads;
import io.rollcall.reactor.testing.Threads.Race;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;
import reactor.test.publisher.PublisherProbe;

class PushedChecksTest extends ReadinessFixture {
  @ParameterizedTest
  @EnumSource
  void aHandleIsWatchedUnlessWaitsConsumeIt(Kind kind) {
    Subject subject = kind.create();
    if (kind.consumes()
        || kind == Kind.READ_LOCK) { // A reader takes a hold, but keeps no reader out.
      assertThatIllegalArgumentException()
          .isThrownBy(() -> Check.signal("pool", subject.handle()))
          .withMessageStartingWith("check 'pool' cannot watch a handle that waits consume");
      return;
    }
    start(Check.signal("it", subject.handle()));
    assertThat(readiness.current().ready()).isFalse();

    subject.signal();

    assertThat(status("it")).isEqualTo(READY);
  }

  @Test
  void aFailedHandleIsNotReadyWithItsCause() {
    var signal = new CompletableSignal();
    start(Check.signal("migration", signal));

    signal.fail(new IOException("no table"));

    assertThat(state("migration"))
        .hasToString("NOT_READY since 1970-01-01T00:00:00Z: IOException: no table");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void oneUpThenDownAndAnotherUpNeverLooksReady(boolean insideAWaiter) {
    var a = new ManualResetEvent();
    var b = new ManualResetEvent();
    Sinks.Many<Boolean> c = Sinks.many().replay().latestOrDefault(true);
    start(Check.signal("a", a), Check.signal("b", b), Check.states("c", c.asFlux()));
    var changes = Recorder.of(readiness.changes());
    Runnable flaps =
        () -> {
          a.set();
          a.reset();
          b.set();
          b.reset();
          a.set();
          c.tryEmitNext(false);
          b.set();
        };
    var trigger = new CompletableSignal();
    Waits.await(trigger).subscribe(null, null, insideAWaiter ? flaps : null);

    trigger.complete();
    if (!insideAWaiter) {
      flaps.run();
    }

    assertThat(changes.values()).noneMatch(ReadinessReport::ready);
    assertThat(readiness.current().missing()).containsExactly("c");
  }

  @Test
  void aResetInsideAWaiterIsNotOvertakenByAPushOrARemoval() {
    var a = new ManualResetEvent(true);
    Sinks.Many<Boolean> b = Sinks.many().replay().latestOrDefault(false);
    start(Check.signal("a", a), Check.states("b", b.asFlux()));
    var wait = Recorder.of(readiness.awaitReady());

    for (Runnable goodNews :
        List.<Runnable>of(() -> b.tryEmitNext(true), () -> readiness.remove("b"))) {
      b.tryEmitNext(false);
      a.set();
      var trigger = new CompletableSignal();
      Waits.await(trigger).doOnSuccess(done -> a.reset()).subscribe(null, null, goodNews);
      trigger.complete();
    }

    assertThat(wait.isSilent()).isTrue();
    assertThat(readiness.current().missing()).containsExactly("a");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "at redis://u:secret@h:1/0 now | at redis://h:1/0 now",
        "redis://u:secret?x@h | redis://h",
        "http://h/a?mail=a@b&token=secret | http://h/a",
        "http://h/a?secret failed | http://h/a failed",
        "GET /health?token=secret | GET /health",
        "jdbc:sqlserver://db:1433;Password=secret | jdbc:sqlserver://db:1433",
        "jdbc:oracle:thin:scott/secret@db:1521/x | jdbc:oracle:thin:db:1521/x",
        "as scott/\"a secret\"@db failed | as db failed",
        "dial root:secret@tcp(db:3306)/x | dial tcp(db:3306)/x",
        "jdbc:oracle:thin:@db:1521 | jdbc:oracle:thin:@db:1521",
        "jdbc:sqlserver://db;trustStorePassword=secret | jdbc:sqlserver://db",
        "jdbc:sqlserver://db;password={a secret} failed | jdbc:sqlserver://db failed",
        "jdbc:db2://db:50000/x:password=secret; | jdbc:db2://db:50000/x",
        "Endpoint=sb://h/;SharedAccessKey=secret | Endpoint=sb://h/",
        "host=db sslpassword=secret failed | 'host=db  failed'",
        "password authentication failed | password authentication failed",
        "http://u:secret?a=b@h/x | http://h/x",
        "http://h:80?mail=a@b&key=secret | http://h:80",
        "u:se:cret@tcp(h) or scott//secret@h | tcp(h) or h",
        "db;password = secret;pass=x failed | db failed",
        "db;password={sec}} ret} failed | db failed",
        "sent {\"password\":\"a secret\",\"n\":1} | sent {\"password\":***,\"n\":1}",
        "Authorization: Bearer secret refused | Authorization: *** refused",
        "tokens=0 left, bypass=true | tokens=0 left, bypass=true",
        "is it up? ask ops@h | is it up? ask ops@h"
      })
  void aReasonShowsNoPasswordOrQuery(String message, String shown) {
    start(Check.states("db", Flux.error(new IOException(message))));

    assertThat(reason("db")).isEqualTo("IOException: " + shown);
  }

  @Test
  void aResetThatRacesTheSetIsAppliedBeforeWhatFollowsIt() {
    Threads.race(
        10_000,
        () -> {
          var a = new ManualResetEvent();
          var b = new ManualResetEvent();
          var both = Readiness.of(clock, Check.signal("a", a), Check.signal("b", b));
          var wait = Recorder.of(both.awaitReady());
          Runnable resetThenSet =
              () -> {
                Threads.until(a::isSet);
                a.reset();
                b.set();
              };
          return new Race(a::set, resetThenSet, () -> assertThat(wait.isSilent()).isTrue());
        });
  }

  @Test
  void statesThatEndOrFailAreNotReadyAndAreSubscribedAgainAfterThePause() {
    PublisherProbe<Boolean> ending = PublisherProbe.of(Flux.just(true));
    start(
        Check.states("ending", ending.flux()).every(Duration.ofSeconds(5)),
        Check.states(
            "fatal",
            subscriber -> {
              throw new NoSuchMethodError("in subscribe");
            }),
        Check.states(
            "recovering",
            Flux.defer(
                () ->
                    ending.subscribeCount() == 1
                        ? Flux.error(new IOException("down"))
                        : Flux.just(true).concatWith(Flux.never()))));
    assertThat(reason("ending")).isEqualTo("its states have ended");
    assertThat(reason("fatal")).isEqualTo("NoSuchMethodError: in subscribe");

    advance(4_999);
    assertThat(ending.subscribeCount()).isEqualTo(1);
    assertThat(status("recovering")).isEqualTo(NOT_READY);
    advance(1_001);

    assertThat(ending.subscribeCount()).isEqualTo(2);
    assertThat(status("recovering")).isEqualTo(READY);
    assertThat(reason("recovering")).isNull();
  }
}
