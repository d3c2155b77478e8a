package io.rollcall.reactor.modelcheck;

import static io.rollcall.reactor.modelcheck.Scenario.check;
import static io.rollcall.reactor.modelcheck.Scenario.inParallel;

import io.rollcall.AsyncLatch;
import io.rollcall.AsyncMutex;
import io.rollcall.AsyncSemaphore;
import io.rollcall.CompletableSignal;
import io.rollcall.Handle;
import io.rollcall.reactor.Handles;
import io.rollcall.reactor.Waits;
import io.rollcall.reactor.testing.ManualTimer;
import io.rollcall.reactor.testing.Recorder;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import reactor.core.publisher.Mono;
import reactor.test.publisher.TestPublisher;
import reactor.test.publisher.TestPublisher.Violation;

/** The steps of the handles that keep their state in one word, in front of a lock or without. */
class WordModelTest extends ModelCheck {
  private static final Duration HOUR = Duration.ofHours(1);
  private final Exception boom = new Exception("boom");

  /** Where a wait for all is kept. */
  enum Place {
    IN_THE_WORD,
    AHEAD_OF_THE_QUEUE,
    IN_A_SOURCE;

    Handle handleOf(CompletableSignal signal) {
      return this == IN_A_SOURCE ? Handles.of(deaf(signal)) : signal;
    }

    void afterJoining(CompletableSignal signal) {
      if (this == AHEAD_OF_THE_QUEUE) {
        Recorder.of(Waits.await(signal)).cancel();
      }
    }
  }

  Scenario aSecondWaiterAgainstASignal() {
    var signal = new CompletableSignal();
    var first = Recorder.of(Waits.await(signal));
    var second = Recorder.withoutDemand(Waits.await(signal));
    return inParallel(() -> second.request(1), signal::complete)
        .then(
            () -> {
              check(first.isComplete() && second.isComplete(), "both are resumed, once");
              check(signal.waiterCount() == 0, "no waiter stays");
            });
  }

  Scenario aSecondWaiterAgainstTheFirstLeaving() {
    var signal = new CompletableSignal();
    var first = Recorder.of(Waits.await(signal));
    var second = Recorder.withoutDemand(Waits.await(signal));
    return inParallel(() -> second.request(1), first::cancel)
        .then(
            () -> {
              check(signal.waiterCount() == 1, "only the second waits");
              signal.complete();
              check(first.isSilent() && second.isComplete(), "only the second is resumed");
            });
  }

  Scenario twoFirstWaiters() {
    var signal = new CompletableSignal();
    var one = Recorder.withoutDemand(Waits.await(signal));
    var two = Recorder.withoutDemand(Waits.await(signal));
    return inParallel(() -> one.request(1), () -> two.request(1))
        .then(
            () -> {
              check(signal.waiterCount() == 2, "both wait");
              signal.fail(boom);
              check(one.error() == boom && two.error() == boom, "both get the cause");
            });
  }

  Scenario aSecondWaiterAgainstTheDeadlineAgainstASignal() {
    var signal = new CompletableSignal();
    var timer = new ManualTimer();
    var first = Recorder.of(Waits.tryAwait(signal, HOUR, timer));
    var second = Recorder.withoutDemand(Waits.await(signal));
    return inParallel(() -> second.request(1), timer::runAll, signal::complete)
        .then(() -> check(first.isComplete() && second.isComplete(), "both end, once"));
  }

  /** A permit shows exactly when the deadline shut the wait. */
  Scenario aSignalThatFollowsARefusedPermitIsMissedToo(Place place) {
    var permit = new AsyncSemaphore(0);
    var signal = new CompletableSignal();
    var timer = new ManualTimer();
    var wait =
        Recorder.of(
            Waits.resumeOnAllSignaled(List.of(permit, place.handleOf(signal)), HOUR, timer));
    place.afterJoining(signal);
    Runnable both =
        () -> {
          permit.release();
          signal.complete();
        };
    return inParallel(timer::runAll, both)
        .then(() -> check(wait.value()[0] || !wait.value()[1], "the answer is of one moment"));
  }

  Scenario aFailureAgainstTheLastSignal(Place place) {
    var failing = new CompletableSignal();
    var last = new CompletableSignal();
    var wait = Recorder.of(Waits.resumeOnAllSignaled(List.of(place.handleOf(failing), last)));
    place.afterJoining(failing);
    return inParallel(() -> failing.fail(boom), last::complete)
        .then(() -> check(!wait.value()[0] && wait.value()[1], "a failure is no signal"));
  }

  Scenario twoSourcesAgainstAWaitForAny() {
    var one = new CompletableSignal();
    var two = new CompletableSignal();
    var wait =
        Recorder.of(Waits.resumeOnQuorum(1, List.of(Handles.of(deaf(one)), Handles.of(deaf(two)))));
    return inParallel(one::complete, two::complete)
        .then(() -> check(wait.value()[0] != wait.value()[1], "exactly one wins"));
  }

  Scenario aSourcesSubscriptionAgainstACancellation() {
    var cancels = new AtomicInteger();
    var subscriptions = new AtomicInteger();
    Mono<?> source =
        Mono.never().doFirst(subscriptions::incrementAndGet).doOnCancel(cancels::incrementAndGet);
    var wait = Recorder.withoutDemand(Waits.await(Handles.of(source)));
    return inParallel(() -> wait.request(1), wait::cancel)
        .then(() -> check(cancels.get() == subscriptions.get(), "what was started is cancelled"));
  }

  Scenario theLastTwoCountsOfALatch() {
    var latch = new AsyncLatch(2);
    var wait = Recorder.of(Waits.await(latch));
    Runnable countAndLook =
        () -> {
          latch.countDown();
          if (latch.count() == 0) {
            check(Recorder.of(Waits.tryAwait(latch, Duration.ZERO)).value(), "zero means open");
          }
        };
    return inParallel(countAndLook, countAndLook).then(() -> check(wait.isComplete(), "it opens"));
  }

  Scenario aQuickTakeAgainstAWaiterJoining() {
    var semaphore = new AsyncSemaphore(1);
    var wait = Recorder.withoutDemand(Waits.await(semaphore));
    boolean[] taken = {false};
    return inParallel(() -> wait.request(1), () -> taken[0] = semaphore.tryAcquire())
        .then(() -> check(taken[0] != wait.isComplete(), "exactly one gets the permit"));
  }

  Scenario aTakeDoesNotFailJustBecauseASectionIsUnderWay() {
    var semaphore = new AsyncSemaphore(2);
    var wait = Recorder.withoutDemand(Waits.await(semaphore));
    return inParallel(() -> wait.request(1), () -> check(semaphore.tryAcquire(), "one is left"))
        .then(() -> check(semaphore.availablePermits() == 0, "both are taken"));
  }

  Scenario aQuickUnlockAgainstTheOwnersSecondHold() {
    var mutex = new AsyncMutex();
    mutex.tryLock(this);
    return inParallel(() -> mutex.unlock(this), () -> check(mutex.tryLock(this), "it enters"))
        .then(() -> check(mutex.holdCount() == 1, "one hold is left"));
  }

  Scenario anUnlockAgainstAReader() {
    var mutex = new AsyncMutex();
    mutex.tryLock(this);
    Recorder.of(Waits.await(mutex.lockFor(boom)));
    return inParallel(() -> mutex.unlock(this), () -> check(mutex.isLocked(), "it is never free"))
        .then(() -> check(mutex.holdCount() == 1, "the waiter has it"));
  }

  Scenario whoeverGetsTheAnswerSeesTheHandlesAsTheyAreThen() {
    var pair = new AsyncSemaphore(1);
    var last = new CompletableSignal();
    int[] seen = {-1};
    Recorder.of(
        Waits.resumeOnAllSignaled(List.of(pair.permits(2), last)),
        answer -> seen[0] = pair.availablePermits() + pair.waiterCount());
    return inParallel(pair::release, last::complete)
        .then(() -> check(seen[0] == 0, "the permits are taken, and the waiter has left"));
  }

  /** Returns a source that ends as the signal does, even after it has been cancelled. */
  private static Mono<Void> deaf(CompletableSignal signal) {
    TestPublisher<Void> source = TestPublisher.createNoncompliant(Violation.DEFER_CANCELLATION);
    Waits.await(signal).subscribe(null, source::error, source::complete);
    return Mono.fromDirect(source);
  }
}
