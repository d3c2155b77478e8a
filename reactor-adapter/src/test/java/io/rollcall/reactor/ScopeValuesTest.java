package io.rollcall.reactor;

import static io.rollcall.reactor.Locks.withPermit;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rollcall.AsyncMutex;
import io.rollcall.AsyncSemaphore;
import io.rollcall.KeyedMutex;
import io.rollcall.reactor.testing.Recorder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;
import reactor.test.publisher.TestPublisher;

/** Where the scopes around a {@code Mono} and a {@code Flux} differ. */
class ScopeValuesTest {
  private final AsyncSemaphore permit = new AsyncSemaphore(1);
  private final NoSuchMethodError fatal = new NoSuchMethodError("fatal");

  @Test
  void aMonoReleasesBeforeItsValue() {
    assertThat(withPermit(permit, Mono.just(0)).map(value -> permit.availablePermits()).block())
        .isEqualTo(1);
  }

  @Test
  void aValueHeldBackIsDiscardedOnCancellation() {
    Mono<String> slowToEnd = Mono.fromDirect(Flux.just("held").concatWith(Flux.never()));

    StepVerifier.create(withPermit(permit, slowToEnd))
        .thenAwait()
        .thenCancel()
        .verifyThenAssertThat()
        .hasDiscardedExactly("held");
    assertThat(permit.availablePermits()).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCallableEndsTheSameWhetherItIsCalledOrSubscribedTo(boolean hidden) {
    Function<Callable<String>, Mono<String>> scope =
        call ->
            withPermit(permit, hidden ? Mono.fromCallable(call).hide() : Mono.fromCallable(call));
    var boom = new IOException("boom");
    List<Object> steps = new ArrayList<>();
    List<Recorder<String>> self = new ArrayList<>();
    Callable<String> cancelling =
        () -> {
          self.get(0).cancel();
          steps.add(permit.availablePermits());
          return "late";
        };
    self.add(Recorder.withoutDemand(scope.apply(cancelling).doOnDiscard(String.class, steps::add)));

    self.get(0).request(1);

    assertThat(steps).containsExactly(1, "late");
    assertThat(self.get(0).isSilent()).isTrue();
    StepVerifier.create(scope.apply(() -> null)).verifyComplete();
    StepVerifier.create(
            scope.apply(
                () -> {
                  throw boom;
                }))
        .verifyErrorMatches(boom::equals);
    assertThat(permit.availablePermits()).isEqualTo(1);
  }

  @Test
  void aFluxGetsTheDemandThatBuiltUpInTheQueueAndHoldsUntilItEnds() {
    permit.tryAcquire();
    var scope = Recorder.withoutDemand(withPermit(permit, Flux.range(1, 4)));
    scope.request(1);
    scope.request(2);

    permit.release();
    assertThat(scope.values()).containsExactly(1, 2, 3);
    assertThat(permit.availablePermits()).isZero();

    scope.request(1);
    assertThat(scope.isComplete()).isTrue();
    assertThat(permit.availablePermits()).isEqualTo(1);
  }

  @Test
  void aFatalErrorDownstreamOfAFluxReleases() {
    TestPublisher<Integer> body = TestPublisher.create();
    Recorder.of(withPermit(permit, body.flux()), value -> throwFatal());

    assertThatThrownBy(() -> body.next(1)).isSameAs(fatal);

    assertThat(permit.availablePermits()).isEqualTo(1);
  }

  @Test
  void aFatalErrorFromALaterRequestReleases() {
    Flux<Integer> body = Flux.range(1, 2).map(value -> value == 1 ? value : throwFatal());
    var scope = Recorder.withoutDemand(withPermit(permit, body));
    scope.request(1);

    scope.request(1);

    assertThat(scope.error()).isSameAs(fatal);
    assertThat(permit.availablePermits()).isEqualTo(1);
  }

  @Test
  void badArgumentsAreNamedAtTheCall() {
    Mono<Void> body = Mono.empty();
    Map<String, ThrowingCallable> calls =
        Map.of(
            "mutex", () -> Locks.withLock((AsyncMutex) null, body),
            "key", () -> Locks.withLock(new KeyedMutex<String>(), null, body),
            "semaphore", () -> withPermit(null, body),
            "timeout", () -> withPermit(permit, null, body),
            "body", () -> withPermit(permit, (Flux<Void>) null));

    calls.forEach(
        (name, call) -> assertThatNullPointerException().isThrownBy(call).withMessage(name));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Locks.withPermits(permit, -1, body))
        .withMessageStartingWith("permits");
  }

  private int throwFatal() {
    throw fatal;
  }
}
