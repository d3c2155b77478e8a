package io.rollcall.reactor;

import static io.rollcall.reactor.Waits.settleAll;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import io.rollcall.reactor.testing.Recorder;
import io.rollcall.reactor.testing.Threads;
import io.rollcall.reactor.testing.Threads.Race;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;
import reactor.test.publisher.TestPublisher;
import reactor.test.publisher.TestPublisher.Violation;
import reactor.test.scheduler.VirtualTimeScheduler;

class SettleAllTest {
  @Test
  void reportsEveryOutcomeInInputOrderWithTimeCountedFromDemand() {
    var clock = VirtualTimeScheduler.create();
    var cause = new IOException("down");
    Map<String, Mono<String>> sources = new LinkedHashMap<>();
    sources.put("never", Mono.never());
    sources.put("value", Mono.delay(ofSeconds(2), clock).thenReturn("v"));
    sources.put("error", Mono.delay(ofSeconds(1), clock).then(Mono.error(cause)));
    sources.put("empty", Mono.empty());
    var wait = Recorder.withoutDemand(settleAll(sources, ofSeconds(3), clock));
    sources.clear();
    clock.advanceTimeBy(ofSeconds(60));

    wait.request(1);
    clock.advanceTimeBy(ofSeconds(3));

    assertThat(wait.value())
        .containsExactly(
            entry("never", new Outcome.TimedOut<>()),
            entry("value", new Outcome.Signaled<>("v", ofSeconds(2))),
            entry("error", new Outcome.Failed<>(cause, ofSeconds(1))),
            entry("empty", new Outcome.Signaled<>(null, ofSeconds(0))));
    assertThatThrownBy(() -> wait.value().clear())
        .isInstanceOf(UnsupportedOperationException.class);
  }

  @Test
  void readsTheDefaultSchedulersClockEvenWithoutATimeout() {
    var assembled = settleAll(Map.of("slow", Mono.defer(() -> Mono.delay(ofSeconds(90)))));

    StepVerifier.withVirtualTime(() -> assembled)
        .thenAwait(ofSeconds(90))
        .expectNext(Map.of("slow", new Outcome.Signaled<>(0L, ofSeconds(90))))
        .expectComplete()
        .verifyThenAssertThat()
        .hasNotDiscardedElements();
  }

  @Test
  void noSourcesGiveAnEmptyMap() {
    assertThat(Recorder.of(settleAll(Map.of(), ofSeconds(1))).value()).isEmpty();
  }

  @Test
  void cancellingDiscardsWhatWasCollected() {
    StepVerifier.create(settleAll(Map.of("quick", Mono.just("v"), "slow", Mono.<String>never())))
        .expectSubscription()
        .thenAwait()
        .thenCancel()
        .verifyThenAssertThat()
        .hasDiscardedExactly("v");
  }

  @Test
  void aValueThatRacesACancellationIsDeliveredOrDiscardedOnce() {
    Threads.race(
        10_000,
        () -> {
          TestPublisher<String> source =
              TestPublisher.createNoncompliant(Violation.DEFER_CANCELLATION);
          var discards = new AtomicInteger();
          var wait =
              Recorder.of(
                  settleAll(Map.of("only", Mono.fromDirect(source)))
                      .doOnDiscard(String.class, value -> discards.incrementAndGet()));
          return new Race(
              wait::cancel,
              () -> source.next("v"),
              () -> assertThat(wait.values().size() + discards.get()).isEqualTo(1));
        });
  }

  @Test
  void rejectsSourcesThatItCouldNotReport() {
    assertThatNullPointerException()
        .isThrownBy(() -> settleAll(Collections.<String, Mono<Void>>singletonMap("db", null)))
        .withMessage("sources[db]");

    var twins = new IdentityHashMap<List<String>, Mono<Void>>();
    twins.put(new ArrayList<>(), Mono.empty());
    twins.put(new ArrayList<>(), Mono.empty());
    assertThatIllegalArgumentException()
        .isThrownBy(() -> settleAll(twins))
        .withMessageContaining("two keys");
  }
}
