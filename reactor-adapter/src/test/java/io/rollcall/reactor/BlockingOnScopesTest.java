package io.rollcall.reactor;

import static io.rollcall.reactor.Locks.withLock;
import static org.assertj.core.api.Assertions.assertThat;

import io.rollcall.AsyncMutex;
import io.rollcall.AsyncSemaphore;
import io.rollcall.AutoResetEvent;
import io.rollcall.CompletableSignal;
import io.rollcall.FutureWaits;
import io.rollcall.reactor.testing.ManualTimer;
import io.rollcall.reactor.testing.Recorder;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A thread that blocks does not wait for what it is itself holding back. */
class BlockingOnScopesTest {
  private final AsyncMutex mutex = new AsyncMutex();
  private final CompletableSignal gate = new CompletableSignal();
  private final Mono<Integer> first = Waits.await(gate).thenReturn(1);
  private final List<String> steps = new CopyOnWriteArrayList<>();

  static Stream<Function<Mono<String>, String>> waysToBlock() {
    Duration hour = Duration.ofHours(1);
    return Stream.of(
        Mono::block,
        scope -> scope.block(hour),
        scope -> scope.blockOptional().orElseThrow(),
        scope -> scope.blockOptional(hour).orElseThrow());
  }

  @ParameterizedTest
  @MethodSource("waysToBlock")
  void afterAScopeWithAnotherQueued(Function<Mono<String>, String> block) {
    var result =
        Recorder.of(withLock(mutex, first).map(one -> block.apply(withLock(mutex, step("again")))));
    var queued = withLock(mutex, step("queued").map(name -> Thread.currentThread())).toFuture();

    gate.complete();

    assertThat(result.value()).isEqualTo("again");
    assertThat(steps).containsExactly("queued", "again");
    assertThat(queued.join().getName()).startsWith("rollcall-scope-");
  }

  @Test
  void afterTheFirstElementOfAFluxScope() {
    Flux<Integer> scope = withLock(mutex, first.concatWith(Flux.never()));
    var result = Recorder.of(scope.next().map(one -> withLock(mutex, step("again")).block()));
    Recorder.of(withLock(mutex, step("queued")));

    gate.complete();

    assertThat(result.value()).isEqualTo("again");
    assertThat(steps).containsExactly("queued", "again");
  }

  @Test
  void whenItIsANestedScopeThatHasToQueue() {
    Mono<String> nested = withLock(new AsyncMutex(), withLock(mutex, step("again")));
    var result = Recorder.of(withLock(mutex, first).map(one -> nested.block()));
    Recorder.of(withLock(mutex, step("queued")));

    gate.complete();

    assertThat(result.value()).isEqualTo("again");
  }

  @Test
  void inTheCleanUpOfAWaitsSource() {
    Mono<?> cleaning = Mono.never().doFinally(end -> withLock(mutex, step("clean-up")).block());
    var wait =
        Recorder.of(
            Waits.resumeOnAllSignaled(
                Duration.ofHours(1), withLock(mutex, Mono.never()), cleaning));
    Recorder.of(withLock(mutex, step("queued")));

    wait.cancel();

    assertThat(steps).containsExactly("queued", "clean-up");
  }

  @Test
  void afterARemovalThatGaveThePermitToAnotherScope() {
    var scheduler = new ManualTimer();
    var permit = new AsyncSemaphore(1);
    WaitSet<String> set = WaitSet.create(scheduler);
    Recorder.withoutDemand(set.firings());
    set.add("key", permit);
    scheduler.runAll();
    Recorder.of(Locks.withPermit(permit, step("queued")));
    Recorder.of(
        set.removeAndAwait("key")
            .doOnSuccess(done -> Locks.withPermit(permit, step("again")).block()));

    scheduler.runAll();

    assertThat(steps).containsExactly("queued", "again");
  }

  @Test
  void aScopeThatNeedNotWaitMovesNobody() {
    Recorder.of(
        withLock(mutex, first).map(one -> withLock(new AsyncMutex(), step("free")).block()));
    var queued = Recorder.of(withLock(mutex, step("queued").map(name -> Thread.currentThread())));

    gate.complete();

    assertThat(steps).containsExactly("free", "queued");
    assertThat(queued.value()).isSameAs(Thread.currentThread());
  }

  @Test
  void joiningAFutureInABodyThatHadToQueue() {
    Recorder.of(withLock(mutex, first));
    Mono<Boolean> body =
        Mono.fromCallable(
            () -> {
              var event = new AutoResetEvent();
              var wait = FutureWaits.resumeOnAllSignaled(List.of(event));
              event.set();
              return wait.join()[0];
            });
    var result = Recorder.of(withLock(mutex, body));

    gate.complete();

    assertThat(result.value()).isTrue();
  }

  private Mono<String> step(String name) {
    return Mono.just(name).doOnNext(steps::add);
  }
}
