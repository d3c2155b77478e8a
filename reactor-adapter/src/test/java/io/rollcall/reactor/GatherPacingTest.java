package io.rollcall.reactor;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.rollcall.reactor.testing.ManualTimer;
import io.rollcall.reactor.testing.Recorder;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.test.publisher.TestPublisher;

/** When the sources of a limited or hedged gather start. */
class GatherPacingTest extends GatherFixture {
  @Test
  void atMostThatManyAreSubscribedAndOneThatNeverStartedHasTimedOut() {
    var gather = gather(value("a", 2), never("b"), error("c", 1), never("d"), value("e", 0));
    var settled = run(gather.concurrency(2).timeout(ofSeconds(5)).settled());

    pass(5);

    assertThat(steps)
        .containsExactly(
            "0 start a",
            "0 start b",
            "2 start c",
            "3 start d",
            "5 cancel b",
            "5 cancel d",
            "5 end");
    assertThat(settled.value().get(4)).isEqualTo(new Outcome.TimedOut<>());
  }

  @Test
  void aSourceKeepsItsPlaceUntilItHasTerminatedOrThrown() {
    var lingering = TestPublisher.<String>createNoncompliant(TestPublisher.Violation.ALLOW_NULL);
    Mono<String> throwing =
        Mono.fromCallable(
            () -> {
              throw new NoSuchMethodError("fatal");
            });
    var settled = run(gather(lingering.mono(), throwing, value("c", 0)).concurrency(1).settled());

    lingering.next("a");
    assertThat(steps).isEmpty();
    lingering.complete();

    assertThat(settled.value().get(1)).isInstanceOf(Outcome.Failed.class);
    assertThat(steps).containsExactly("0 start c", "0 end");
  }

  @Test
  void aFailureStartsNothingMoreAndTheRestAreUnanswered() {
    var all = run(gather(error("a", 1), value("b", 0)).concurrency(1).all());

    pass(1);

    assertThat(steps).containsExactly("0 start a", "1 end");
    assertThat(((GatherException) all.error()).unanswered()).containsExactly(1);
  }

  @Test
  void aMillionSourcesThatAnswerAtOnceRunOnOneStack() {
    var sources = Gather.of(Collections.nCopies(1_000_000, Mono.just("x"))).concurrency(1);
    var failures = Gather.of(Collections.nCopies(1_000_000, Mono.error(new IOException())));

    assertThat(sources.asSettled().count().block()).isEqualTo(1_000_000);
    assertThat(run(failures.hedge(ofSeconds(1)).first()).error())
        .hasMessageContaining("999995 more");
    assertThat(clock.getScheduledTaskCount()).isZero();
  }

  @Test
  void aHedgeCostsNothingWhenTheFirstIsQuick() {
    var first = run(gather(value("a", 1), never("b")).hedge(ofSeconds(2)).first());

    pass(9);

    assertThat(first.value().getValue()).isEqualTo("a");
    assertThat(steps).containsExactly("0 start a", "1 end");
  }

  @Test
  void aHedgeStartsOneAfterEachDelaySinceTheLastStartAndOneAtOnceForAFailure() {
    var gather = gather(never("a"), error("b", 1), never("c"), value("d", 1), never("e"));
    run(gather.hedge(ofSeconds(3)).first());

    pass(20);

    assertThat(steps)
        .containsExactly(
            "0 start a",
            "3 start b",
            "4 start c",
            "7 start d",
            "8 cancel a",
            "8 cancel c",
            "8 end");
  }

  @Test
  void aHedgedQuorumStartsAsManyAsItNeedsAndASuccessStartsNoOther() {
    run(gather(value("a", 1), never("b"), value("c", 1), never("d")).hedge(ofSeconds(3)).quorum(2));

    pass(20);

    assertThat(steps).containsExactly("0 start a", "0 start b", "3 start c", "4 cancel b", "4 end");
  }

  @Test
  void concurrencyCapsAHedgeWhichStartsAsSoonAsThereIsRoom() {
    var gather = gather(value("a", 9), never("b"), never("c"), never("d"));
    run(gather.hedge(ofSeconds(1)).concurrency(2).quorum(2));

    pass(20);

    assertThat(steps).containsExactly("0 start a", "0 start b", "9 start c");
  }

  @Test
  void aDelayOfZeroOrAFormThatNeedsAllStartsAll() {
    run(gather(never("a"), never("b")).hedge(Duration.ZERO).first());
    run(gather(never("c"), never("d")).hedge(ofSeconds(1)).settled());

    assertThat(steps).containsExactly("0 start a", "0 start b", "0 start c", "0 start d");
  }

  @Test
  void noTimerTaskOutlivesTheGatherHoweverItEnds() {
    ManualTimer timer = new ManualTimer();
    Sinks.One<String> answer = Sinks.one();
    var hedged = gather(answer.asMono(), never("b"), never("c")).hedge(ofSeconds(1)).timer(timer);

    Recorder.of(hedged.timeout(ofSeconds(5)).first()).cancel();
    assertThat(timer.pending()).isZero();
    Recorder.of(hedged.first());
    assertThat(timer.pending()).isOne();
    answer.tryEmitValue("a");

    assertThat(timer.pending()).isZero();
  }

  @Test
  void aTimerThatRefusesTheHedgeFailsTheGatherAndCancelsItsSources() {
    Scheduler timeless = Schedulers.fromExecutor(Runnable::run);

    var first = run(gather(never("a"), never("b")).hedge(ofSeconds(1)).timer(timeless).first());

    assertThat(first.error()).isInstanceOf(RejectedExecutionException.class);
    assertThat(steps).containsExactly("0 start a", "0 cancel a", "0 end");
  }
}
