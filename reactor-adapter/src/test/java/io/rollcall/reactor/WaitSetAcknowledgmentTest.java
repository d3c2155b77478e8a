package io.rollcall.reactor;

import static org.assertj.core.api.Assertions.assertThat;

import io.rollcall.AsyncSemaphore;
import io.rollcall.CompletableSignal;
import io.rollcall.reactor.testing.Recorder;
import io.rollcall.reactor.testing.Threads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.ContextView;

/** What an acknowledgment waits for, and what it does not. */
class WaitSetAcknowledgmentTest extends WaitSetFixture {
  private final CompletableSignal gate = new CompletableSignal();
  private final List<String> steps = new ArrayList<>();

  @Test
  void needsNoSubscriber() {
    long ticket = set.add("a", a);

    assertThat(Recorder.of(set.awaitAcknowledged(ticket)).isComplete()).isTrue();
    assertThat(set).hasToString("WaitSet[desired=1, active=1]");
    assertThat(a.waiterCount()).isZero();
  }

  @Test
  void waitsForAnAsynchronousActionAndItsEmission() {
    set.add("a", a, Waits.await(gate));
    Recorder.of(set.firings(), firing -> steps.add("fired at " + set.activeCounter()));
    a.set();
    a.set();

    long first = set.remove("a");
    long second = set.add("b", b);
    Recorder.of(set.awaitAcknowledged(first).doOnSuccess(done -> steps.add("first")));
    Recorder.of(set.awaitAcknowledged(second).doOnSuccess(done -> steps.add("second")));
    assertThat(set.keys()).containsExactly("b");
    assertThat(set).hasToString("WaitSet[desired=3, active=1]");
    gate.complete();

    assertThat(steps).containsExactly("fired at 1", "first", "second");
    assertThat(a.isSet()).isTrue();
  }

  @Test
  void waitsForAnActionThatIsPausedOnAnotherThread() {
    var entered = new CountDownLatch(1);
    var resume = new CountDownLatch(1);
    var removal = new AtomicReference<Recorder<Void>>();
    Runnable paused =
        () -> {
          entered.countDown();
          Threads.await(resume);
        };
    set.add("a", a, Mono.fromRunnable(paused));
    Recorder.of(set.firings());

    Threads.together(
        a::set,
        () -> {
          Threads.await(entered);
          removal.set(Recorder.of(set.removeAndAwait("a")));
          assertThat(removal.get().isSilent()).isTrue();
          resume.countDown();
        });

    assertThat(removal.get().isComplete()).isTrue();
  }

  @Test
  void doesNotWaitForAnActionThatHadNotBegun() {
    set.add("a", a, Waits.await(gate));
    set.add("b", b, Mono.never());
    List<Recorder<Void>> removals = new ArrayList<>();
    Recorder.of(set.firings(), firing -> removals.add(Recorder.of(set.removeAndAwait("a"))));
    a.set();
    b.set();

    gate.complete();

    assertThat(removals.get(0).isComplete()).isTrue();
  }

  @Test
  void anActionCanRemoveItsOwnSourceAndOutsidersStillWaitForIt() {
    set.add("a", a, set.removeAndAwait("a").then(step("applied")).then(Waits.await(gate)));
    Recorder.of(set.firings(), firing -> steps.add("fired"));

    a.set();
    Recorder.of(set.awaitAcknowledged(set.desiredCounter()).then(step("acknowledged")));
    assertThat(steps).containsExactly("applied");
    assertThat(set.activeCounter()).isEqualTo(1);
    gate.complete();

    assertThat(steps).containsExactly("applied", "fired", "acknowledged");
  }

  @Test
  void anActionCanRemoveAnotherSourceAndFindsItsSignalGivenBack() {
    set.add(
        "a",
        a,
        Mono.fromRunnable(b::set)
            .then(set.removeAndAwait("b"))
            .then(Mono.fromRunnable(() -> steps.add("b is set: " + b.isSet()))));
    set.add("b", b);
    var loop = Recorder.of(set.firings());

    a.set();

    assertThat(steps).containsExactly("b is set: true");
    assertThat(keysOf(loop)).containsExactly("a");
  }

  @Test
  void aContextKeptBeyondItsActionIsAnOutsiders() {
    var kept = new AtomicReference<ContextView>();
    set.add("a", a, Mono.deferContextual(context -> Mono.fromRunnable(() -> kept.set(context))));
    set.add("b", b, Waits.await(gate));
    Recorder.of(set.firings());
    a.set();
    b.set();

    var removal = Recorder.of(set.removeAndAwait("b").contextWrite(kept.get()));

    assertThat(removal.isSilent()).isTrue();
    gate.complete();
    assertThat(removal.isComplete()).isTrue();
  }

  @Test
  void theActionOfAnotherSetIsAnOutsider() {
    WaitSet<String> other = WaitSet.create();
    other.add("b", b, set.removeAndAwait("a").then(step("acknowledged")));
    set.add("a", a, Waits.await(gate));
    Recorder.of(set.firings());
    Recorder.of(other.firings());
    a.set();

    b.set();

    assertThat(steps).isEmpty();
    gate.complete();
    assertThat(steps).containsExactly("acknowledged");
  }

  @Test
  void aSourceThatIsAlwaysReadyHoldsUpNeitherAnotherNorItsOwnRemoval() {
    var runs = new AtomicInteger();
    set.add(
        "a",
        a,
        Mono.fromRunnable(
            () -> {
              a.set();
              if (runs.incrementAndGet() == 100) {
                b.set();
              }
            }));
    set.add("b", b);
    Recorder.of(
        set.firings().filter(firing -> firing.key().equals("b")),
        firing ->
            set.removeAndAwait("a").subscribe(null, null, () -> steps.add("after " + runs.get())));

    a.set();

    assertThat(steps).containsExactly("after 100");
  }

  @Test
  void aSourceThatIsAlwaysReadyDoesNotHoldUpAnAcknowledgmentForAnotherThread() {
    set.add("a", a, Mono.fromRunnable(a::set));
    var fired = new AtomicInteger();
    set.firings().subscribe(firing -> fired.incrementAndGet());

    Threads.together(
        a::set,
        () -> {
          Threads.until(() -> fired.get() > 0);
          set.awaitAcknowledged(set.add("b", b)).block();
          assertThat(b.waiterCount()).isEqualTo(1);
          set.removeAndAwait("a").block();
        });

    assertThat(a.isSet()).isTrue();
  }

  @Test
  void sourcesThatKeepSignalingEachOtherDoNotDelayALateRemoval() {
    set.add("a", a, Mono.fromRunnable(b::set));
    set.add("b", b, Mono.fromRunnable(a::set));
    var fired = new AtomicInteger();
    set.firings()
        .filter(firing -> fired.incrementAndGet() == 10_000)
        .flatMap(firing -> set.removeAndAwait("absent").then(Mono.fromCallable(fired::get)))
        .next()
        .subscribe(count -> steps.add("after " + count));

    a.set();

    assertThat(steps).containsExactly("after 10000");
  }

  @Test
  void aSourceThatIsAlwaysReadySharesItsSchedulersThread() {
    var scheduler = Schedulers.newSingle("shared");
    try (WaitSet<String> busy = WaitSet.create(scheduler);
        WaitSet<String> quiet = WaitSet.create(scheduler)) {
      busy.firings().subscribe();
      a.set();
      busy.awaitAcknowledged(busy.add("a", a, Mono.fromRunnable(a::set))).block();

      assertThat(Waits.tryAwait(b, Duration.ofMillis(1), scheduler).block()).isFalse();
      quiet.removeAndAwait("absent").block();
    } finally {
      scheduler.dispose();
    }
  }

  @Test
  void aLongRunOnASchedulerThatRunsTasksInlineFitsTheStack() {
    WaitSet<String> inline = WaitSet.create(Schedulers.immediate());
    inline.add("permits", new AsyncSemaphore(3_000_000));

    Threads.together(
        () -> assertThat(inline.firings().take(3_000_000).count().block()).isEqualTo(3_000_000));
  }

  @Test
  void anEndlessRunOfChangesDoesNotStarveAReadySource() {
    set.add("a", a, Waits.await(gate));
    set.add("b", new AsyncSemaphore(1));
    a.set();
    var loop = Recorder.of(set.firings());
    var changes = Recorder.of(set.removeAndAwait("absent").repeat(() -> loop.values().size() < 2));

    gate.complete();

    assertThat(keysOf(loop)).containsExactly("a", "b");
    assertThat(changes.isComplete()).isTrue();
  }

  @Test
  void aTicketThatWasNeverIssuedIsAnErrorSignal() {
    set.add("a", a);

    for (long ticket : new long[] {-1, 2, Long.MIN_VALUE}) {
      assertThat(Recorder.of(set.awaitAcknowledged(ticket)).error())
          .isInstanceOf(IllegalArgumentException.class)
          .hasMessage("ticket " + ticket + " was never issued: the last is 1");
    }
    assertThat(Recorder.of(set.removeAndAwait("a")).isComplete()).isTrue();
  }

  private Mono<Void> step(String name) {
    return Mono.fromRunnable(() -> steps.add(name));
  }
}
