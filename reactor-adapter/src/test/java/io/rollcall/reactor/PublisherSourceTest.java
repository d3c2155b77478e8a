package io.rollcall.reactor;

import static io.rollcall.reactor.Waits.resumeOnAllSignaled;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.rollcall.AsyncSemaphore;
import io.rollcall.ManualResetEvent;
import io.rollcall.reactor.testing.ManualTimer;
import io.rollcall.reactor.testing.Recorder;
import io.rollcall.reactor.testing.Threads;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;
import reactor.test.publisher.PublisherProbe;
import reactor.test.publisher.TestPublisher;
import reactor.test.publisher.TestPublisher.Violation;
import reactor.util.context.Context;

class PublisherSourceTest {
  private final ManualTimer timer = new ManualTimer();

  @Test
  void aMonoSignalsWithAnyValueOrNoneAndIsNotCancelledAfterwards() {
    PublisherProbe<Boolean> no = PublisherProbe.of(Mono.just(false));

    StepVerifier.create(resumeOnAllSignaled(ofSeconds(1), no.mono(), Mono.empty()))
        .assertNext(answer -> assertThat(answer).containsExactly(true, true))
        .expectComplete()
        .verifyThenAssertThat()
        .hasDiscardedExactly(false);

    assertThat(no.subscribeCount()).isEqualTo(1);
    no.assertWasNotCancelled();
  }

  @Test
  void firstValueOfAsksForOneElementAndCancels() {
    TestPublisher<Integer> source = TestPublisher.create();
    var wait = Recorder.of(Waits.await(Handles.firstValueOf(source)));
    source.assertMaxRequested(1);

    source.next(1);

    assertThat(wait.isComplete()).isTrue();
    source.assertWasCancelled();
  }

  @Test
  void firstValueOfAnEmptySourceFails() {
    StepVerifier.create(Waits.await(Handles.firstValueOf(Flux.empty())))
        .verifyError(NoSuchElementException.class);
  }

  @Test
  void failuresTogetherAndAfterTheDeadlineGiveOneArrayAndNoError() {
    TestPublisher<Void> late = TestPublisher.createNoncompliant(Violation.DEFER_CANCELLATION);
    Mono<Void> fails =
        Mono.defer(() -> Mono.delay(ofSeconds(1))).then(Mono.error(IOException::new));

    StepVerifier.withVirtualTime(
            () ->
                resumeOnAllSignaled(ofSeconds(2), fails, fails, Mono.fromDirect(late))
                    .doOnNext(answer -> late.error(new IOException("late"))))
        .expectSubscription()
        .expectNoEvent(ofSeconds(2))
        .assertNext(answer -> assertThat(answer).containsExactly(false, false, false))
        .expectComplete()
        .verifyThenAssertThat()
        .hasNotDroppedErrors();
  }

  @Test
  void aSourceThatThrowsAFatalErrorFromSubscribeHasFailed() {
    var error = new NoSuchMethodError("in subscribe");
    Publisher<Void> foreign =
        subscriber -> {
          throw error;
        };
    Mono<Void> deferred =
        Mono.defer(
            () -> {
              throw error;
            });
    var permit = new AsyncSemaphore(1);

    var wait =
        Recorder.of(
            resumeOnAllSignaled(
                List.of(Handles.firstValueOf(foreign), permit, Handles.of(deferred))));

    assertThat(wait.value()).containsExactly(false, true, false);
    assertThat(permit.availablePermits()).isZero();
    assertThat(Recorder.of(Waits.await(Handles.of(deferred))).error()).isSameAs(error);
  }

  @Test
  void aSourceThatThrowsFromCancelDoesNotCostTheAnswer() {
    var error = new NoSuchMethodError("in cancel");
    Mono<Void> source =
        Mono.<Void>never()
            .doOnCancel(
                () -> {
                  throw error;
                });
    var wait = Recorder.of(resumeOnAllSignaled(List.of(Handles.of(source)), ofSeconds(1), timer));

    assertThat(Threads.uncaughtDuring(timer::runAll)).containsExactly(error);

    assertThat(wait.value()).containsExactly(false);
  }

  @Test
  void sourcesSeeTheSubscribersContext() {
    List<String> seen = new ArrayList<>();
    Mono<?> source = Mono.deferContextual(context -> Mono.just(seen.add(context.get("tenant"))));

    Recorder.of(Waits.await(Handles.of(source)).contextWrite(Context.of("tenant", "north")));

    assertThat(seen).containsExactly("north");
  }

  @Test
  void publishersComeLastAndAreSkippedOnceTheWaitIsOver() {
    PublisherProbe<Void> source = PublisherProbe.empty();
    var handle = Handles.of(source.mono());

    var byEvent = Waits.resumeOnAnySignaled(List.of(handle, new ManualResetEvent(true)));
    var byEarlier = Waits.resumeOnAnySignaled(List.of(Handles.of(Mono.empty()), handle));

    assertThat(Recorder.of(byEvent).value()).hasValue(1);
    assertThat(Recorder.of(byEarlier).value()).hasValue(0);
    source.assertWasNotSubscribed();
  }

  @Test
  void aSourceThatBlocksInSubscribeCannotHoldTheAnswerPastTheDeadline() {
    var entered = new CountDownLatch(1);
    var unblock = new CountDownLatch(1);
    PublisherProbe<Void> behind = PublisherProbe.of(Mono.never());
    Mono<Void> blocking =
        Mono.defer(
            () -> {
              entered.countDown();
              Threads.await(unblock);
              return behind.mono();
            });
    var wait =
        Recorder.withoutDemand(
            resumeOnAllSignaled(
                List.of(Handles.of(blocking), new ManualResetEvent(true)), ofSeconds(1), timer));

    Threads.together(
        () -> wait.request(1),
        () -> {
          Threads.await(entered);
          timer.runAll();
          assertThat(wait.value()).containsExactly(false, true);
          unblock.countDown();
        });

    behind.assertWasCancelled();
  }
}
