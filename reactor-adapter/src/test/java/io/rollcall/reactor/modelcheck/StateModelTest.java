package io.rollcall.reactor.modelcheck;

import static io.rollcall.reactor.modelcheck.Scenario.check;
import static io.rollcall.reactor.modelcheck.Scenario.inParallel;

import io.rollcall.AsyncSemaphore;
import io.rollcall.CompletableSignal;
import io.rollcall.KeyedMutex;
import io.rollcall.ManualResetEvent;
import io.rollcall.OnDemand;
import io.rollcall.WatchedValue;
import io.rollcall.reactor.Waits;
import io.rollcall.reactor.testing.Recorder;
import java.util.concurrent.atomic.AtomicInteger;

/** The races that belong to one kind of handle. */
class StateModelTest extends ModelCheck {
  private final Exception boom = new Exception("boom");

  Scenario completeAgainstFail() {
    var signal = new CompletableSignal();
    var wait = Recorder.of(Waits.await(signal));
    boolean[] won = new boolean[2];
    return inParallel(() -> won[0] = signal.complete(), () -> won[1] = signal.fail(boom))
        .then(
            () -> {
              check(won[0] != won[1], "one caller wins");
              check(wait.terminals() == 1, "the waiter ends once");
              check(wait.isComplete() == won[0], "the waiter sees the winner");
            });
  }

  Scenario setAgainstReset() {
    var event = new ManualResetEvent();
    var wait = Recorder.of(Waits.await(event));
    return inParallel(event::set, event::reset)
        .then(() -> check(wait.isComplete(), "a waiter that was present is released"));
  }

  Scenario releaseAgainstANewcomer() {
    var semaphore = new AsyncSemaphore(0);
    var wait = Recorder.of(Waits.await(semaphore));
    return inParallel(
            semaphore::release, () -> check(!semaphore.tryAcquire(), "it does not overtake"))
        .then(() -> check(wait.isComplete(), "the waiter gets the permit"));
  }

  Scenario releaseAgainstAReader() {
    var semaphore = new AsyncSemaphore(0);
    Recorder.of(Waits.await(semaphore));
    int[] seen = {0};
    return inParallel(semaphore::release, () -> seen[0] = semaphore.availablePermits())
        .then(() -> check(seen[0] == 0, "a permit on its way to a waiter is never seen free"));
  }

  Scenario theHeadLeavesAgainstARelease() {
    var semaphore = new AsyncSemaphore(0);
    var head = Recorder.of(Waits.await(semaphore.permits(2)));
    var behind = Recorder.of(Waits.await(semaphore));
    return inParallel(head::cancel, semaphore::release)
        .then(() -> check(behind.isComplete(), "the one behind is served"));
  }

  Scenario aKeysLockIsDroppedAgainstItsNextUse() {
    var mutex = new KeyedMutex<String>();
    var first = new Object();
    var second = new Object();
    mutex.tryLock("key", first);
    boolean[] locked = {false};
    return inParallel(
            () -> mutex.unlock("key", first), () -> locked[0] = mutex.tryLock("key", second))
        .then(
            () -> {
              check(mutex.size() == (locked[0] ? 1 : 0), "only a held lock is kept");
              check(mutex.tryLock("key", first) != locked[0], "there is one lock");
            });
  }

  Scenario aBriefValueAgainstAnother() {
    var value = new WatchedValue<>(0);
    var wait = Recorder.of(Waits.await(value.matching(number -> number == 1)));
    Runnable increment = () -> value.updateAndGet(number -> number + 1);
    return inParallel(increment, increment)
        .then(() -> check(wait.isComplete() && value.get() == 2, "no value is missed"));
  }

  Scenario buildingAgainstBuildingAndClearing() {
    var built = new AtomicInteger();
    var alive = new AtomicInteger();
    OnDemand<Integer> value =
        OnDemand.of(
            () -> {
              int bit = 1 << built.getAndIncrement();
              alive.addAndGet(bit);
              return bit;
            },
            bit -> alive.addAndGet(-bit));
    return inParallel(value::get, value::get, value::clear)
        .then(
            () -> {
              value.clear();
              check(alive.get() == 0, "each value is disposed once");
            });
  }
}
