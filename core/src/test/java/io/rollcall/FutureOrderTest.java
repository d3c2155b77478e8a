package io.rollcall;

import static io.rollcall.FutureWaits.resumeOnAllSignaled;
import static io.rollcall.Futures.takeWithoutDelivery;
import static io.rollcall.Futures.whenSignaled;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What has happened by the time that a wait's future completes, and what has not. */
@SuppressWarnings("FutureReturnValueIgnored")
class FutureOrderTest {
  private final AsyncSemaphore permit = new AsyncSemaphore(1);
  private final AutoResetEvent event = new AutoResetEvent();
  private final List<Object> steps = new ArrayList<>();

  static Stream<Consumer<CompletableFuture<boolean[]>>> endsFromOutside() {
    var boom = new IllegalStateException("boom");
    return Stream.of(
        wait -> wait.cancel(false),
        wait -> wait.complete(new boolean[0]),
        wait -> wait.completeExceptionally(boom),
        wait -> wait.obtrudeValue(new boolean[0]),
        wait -> wait.obtrudeException(boom),
        wait -> wait.orTimeout(1, MILLISECONDS),
        wait -> wait.completeOnTimeout(new boolean[0], 1, MILLISECONDS),
        wait -> wait.completeAsync(() -> new boolean[0]),
        wait ->
            wait.completeAsync(
                () -> {
                  throw boom;
                },
                Runnable::run));
  }

  static Stream<Function<CompletableFuture<boolean[]>, Callable<?>>> waysToBlock() {
    return Stream.of(
        wait -> wait::join,
        wait -> wait::get,
        wait -> () -> wait.get(1, HOURS),
        wait -> wait.thenApply(answer -> answer).thenApply(answer -> answer)::join,
        wait -> wait.thenApplyAsync(answer -> answer).copy()::get);
  }

  @ParameterizedTest
  @MethodSource("endsFromOutside")
  void aDependentFindsThePermitGivenBack(Consumer<CompletableFuture<boolean[]>> end) {
    var wait = takeWithoutDelivery(permit);
    var found = wait.handle((answer, failure) -> permit.tryAcquire());

    end.accept(wait);

    assertThat(found.join()).isTrue();
  }

  @Test
  void dependentsRunBeforeThoseWhoGetWhatWasGivenBack() {
    var wait = takeWithoutDelivery(permit);
    wait.whenComplete((answer, failure) -> steps.add("dependent"));
    whenSignaled(permit, () -> steps.add("next in line"));

    wait.cancel(false);

    assertThat(steps).containsExactly("dependent", "next in line");
  }

  @Test
  void aCallThatIsRefusedWithdrawsNothing() {
    var wait = takeWithoutDelivery(permit);

    assertThatNullPointerException().isThrownBy(() -> wait.completeExceptionally(null));
    assertThatNullPointerException().isThrownBy(() -> wait.completeAsync(null));

    assertThat(permit.availablePermits()).isZero();
  }

  @ParameterizedTest
  @MethodSource("waysToBlock")
  void blockingCompletesThatOneFutureThoughItsOwnThreadHoldsItBack(
      Function<CompletableFuture<boolean[]>, Callable<?>> way) {
    var other = new CompletableSignal();
    whenSignaled(other, () -> steps.add("other"));
    var trigger = new CompletableSignal();
    whenSignaled(
        trigger,
        () -> {
          Callable<?> block = way.apply(resumeOnAllSignaled(List.of(event)));
          other.complete();
          event.set();
          try {
            steps.add(block.call());
          } catch (Exception failure) {
            steps.add(failure);
          }
        });

    trigger.complete();

    assertThat(steps).containsExactly(new boolean[] {true}, "other");
  }

  @Test
  void aFutureThatHasEndedKeepsNoHandle() {
    var signal = new CompletableSignal();
    var delivered = resumeOnAllSignaled(List.of(signal));
    var stage = delivered.thenApply(answer -> answer);
    var cancelled = resumeOnAllSignaled(List.of(signal));
    cancelled.cancel(false);
    signal.complete();
    var handle = new WeakReference<>(signal);
    signal = null;

    for (int i = 0; i < 20 && handle.get() != null; i++) {
      System.gc();
    }

    assertThat(handle.get()).isNull();
    assertThat(List.of(delivered, stage, cancelled)).allMatch(CompletableFuture::isDone);
  }
}
