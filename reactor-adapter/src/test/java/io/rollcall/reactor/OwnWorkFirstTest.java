package io.rollcall.reactor;

import static io.rollcall.reactor.Locks.withLock;
import static io.rollcall.reactor.Locks.withPermit;
import static org.assertj.core.api.Assertions.assertThat;

import io.rollcall.AsyncMutex;
import io.rollcall.AsyncSemaphore;
import io.rollcall.CompletableSignal;
import io.rollcall.reactor.testing.ManualTimer;
import io.rollcall.reactor.testing.Recorder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** Whoever lets others through finishes its own work before they run, however many they are. */
class OwnWorkFirstTest {
  private final AsyncSemaphore permit = new AsyncSemaphore(1);
  private final List<String> steps = new ArrayList<>();

  @Test
  void aDeadlineIsReportedBeforeThoseBehindItRun() {
    var timer = new ManualTimer();
    Recorder.of(Waits.tryAwait(permit.permits(2), Duration.ofSeconds(1), timer).then(step("late")));
    Recorder.of(withPermit(permit, step("behind")));

    timer.runAll();

    assertThat(steps).containsExactly("late", "behind");
  }

  @Test
  void aCancelledWaitHasLeftEveryHandleBeforeAnyoneRuns() {
    var other = new AsyncSemaphore(1);
    var wait = Recorder.of(Waits.resumeOnAllSignaled(List.of(permit, other, other)));
    Recorder.of(withPermit(permit, Mono.fromRunnable(() -> steps.add(other.toString()))));

    wait.cancel();

    assertThat(steps).containsExactly("AsyncSemaphore[permits=1, waiters=0]");
  }

  @Test
  void aRemovalIsAcknowledgedBeforeThoseWhoGetItsSignalRun() {
    WaitSet<String> set = WaitSet.create();
    Recorder.withoutDemand(set.firings());
    set.add("key", permit);
    Recorder.of(withPermit(permit, Mono.fromRunnable(() -> steps.add(set.toString()))));

    set.remove("key");

    assertThat(steps).containsExactly("WaitSet[desired=2, active=2]");
  }

  @Test
  void theFirstElementOfAFluxScopeGoesDownstreamBeforeTheQueueDrains() {
    Sinks.Many<String> body = Sinks.many().unicast().onBackpressureBuffer();
    Recorder.of(withPermit(permit, body.asFlux()).next(), steps::add);
    Recorder.of(withPermit(permit, step("behind")));

    body.tryEmitNext("first");

    assertThat(steps).containsExactly("first", "behind");
  }

  @Test
  void nextHoldersRunInTheOrderOfRelease() {
    var inner = new AsyncMutex();
    Sinks.Empty<Void> body = Sinks.empty();
    Recorder.of(withPermit(permit, withLock(inner, body.asMono())));
    Recorder.of(withPermit(permit, step("outer")));
    Recorder.of(withLock(inner, step("inner")));

    body.tryEmitEmpty();

    assertThat(steps).containsExactly("inner", "outer");
  }

  @Test
  void cancellingAScopeOrAnActionStartsNoBodyThatIsQueuedInsideIt() {
    Mono<Void> siblings =
        Flux.range(0, 9)
            .flatMap(i -> withPermit(permit, step("body " + i).then(Mono.never())))
            .then();
    WaitSet<String> set = WaitSet.create();
    var signal = new CompletableSignal();
    signal.complete();
    set.add("key", signal, siblings);

    Recorder.of(withLock(new AsyncMutex(), siblings)).cancel();
    Recorder.of(set.firings()).cancel();

    assertThat(steps).containsExactly("body 0", "body 0");
    assertThat(permit.availablePermits()).isEqualTo(1);
  }

  private Mono<Void> step(String name) {
    return Mono.fromRunnable(() -> steps.add(name));
  }
}
