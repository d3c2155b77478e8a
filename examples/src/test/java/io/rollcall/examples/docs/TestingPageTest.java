package io.rollcall.examples.docs;

import static org.assertj.core.api.Assertions.assertThat;

import io.rollcall.AsyncSemaphore;
import io.rollcall.CompletableSignal;
import io.rollcall.reactor.Waits;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;
import reactor.test.scheduler.VirtualTimeScheduler;

class TestingPageTest {
  @Test
  void virtualTime() {
    // docs: begin
    CompletableSignal cache = new CompletableSignal();
    CompletableSignal broker = new CompletableSignal();
    Mono<boolean[]> startUp =
        Waits.resumeOnAllSignaled(List.of(cache, broker), Duration.ofMinutes(5));

    StepVerifier.withVirtualTime(() -> startUp)
        .expectSubscription()
        .then(cache::complete)
        .expectNoEvent(Duration.ofMinutes(5))
        .assertNext(answered -> assertThat(answered).containsExactly(true, false))
        .verifyComplete();
    // docs: end
  }

  @Test
  void ownClock() {
    // docs: begin
    VirtualTimeScheduler clock = VirtualTimeScheduler.create();

    StepVerifier.create(Waits.tryAwait(new CompletableSignal(), Duration.ofHours(1), clock))
        .then(() -> clock.advanceTimeBy(Duration.ofHours(1)))
        .expectNext(false)
        .verifyComplete();
    // docs: end
  }

  @Test
  void leaks() {
    // docs: begin
    AsyncSemaphore permits = new AsyncSemaphore(1);

    StepVerifier.create(Waits.resumeOnAllSignaled(List.of(permits, permits)))
        .then(() -> assertThat(permits.waiterCount()).isEqualTo(1))
        .thenCancel()
        .verify();

    assertThat(permits.waiterCount()).isEqualTo(0);
    assertThat(permits.availablePermits()).isEqualTo(1);
    // docs: end
  }
}
