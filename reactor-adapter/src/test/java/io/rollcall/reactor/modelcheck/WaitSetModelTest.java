package io.rollcall.reactor.modelcheck;

import static io.rollcall.reactor.modelcheck.Scenario.check;
import static io.rollcall.reactor.modelcheck.Scenario.inParallel;

import io.rollcall.AsyncSemaphore;
import io.rollcall.CompletableSignal;
import io.rollcall.reactor.Firing;
import io.rollcall.reactor.WaitSet;
import io.rollcall.reactor.Waits;
import io.rollcall.reactor.testing.Recorder;
import java.util.concurrent.atomic.AtomicInteger;
import reactor.core.publisher.Mono;
import reactor.test.publisher.TestPublisher;
import reactor.test.publisher.TestPublisher.Violation;

/** The races of a wait set with one member, which is signaled once. */
class WaitSetModelTest extends ModelCheck {
  /** What can race a close. */
  enum Rival {
    SIGNAL,
    ADD,
    REMOVE,
    CANCEL,
    END_OF_ACTION
  }

  private static final class Run {
    final WaitSet<String> set = WaitSet.create();
    final AsyncSemaphore source = new AsyncSemaphore(0);
    final CompletableSignal actionEnds = new CompletableSignal();
    final AtomicInteger started = new AtomicInteger();
    final Recorder<Firing<String>> loop = Recorder.of(set.firings(), firing -> use());
    Recorder<Void> removal;
    volatile boolean freed;
    volatile boolean usedAfterFree;

    void add() {
      set.add(
          "key",
          source,
          Mono.defer(
              () -> {
                started.incrementAndGet();
                use();
                return Waits.await(actionEnds).doOnSuccess(done -> use());
              }));
    }

    void remove() {
      removal = Recorder.of(set.removeAndAwait("key").doOnSuccess(done -> freed = true));
    }

    void use() {
      if (freed) {
        usedAfterFree = true;
      }
    }

    void checkAccounts() {
      check(started.get() + source.availablePermits() == 1, "the signal fired once or is there");
      check(!usedAfterFree, "nothing runs after the acknowledgment");
      check(set.activeCounter() == set.desiredCounter(), "every ticket is acknowledged");
    }

    void checkRemoved() {
      checkAccounts();
      check(removal.isComplete() && source.waiterCount() == 0, "the source is gone");
      check(loop.values().size() == started.get(), "an action that started is reported");
    }
  }

  Scenario addAgainstSignal() {
    var run = new Run();
    run.actionEnds.complete();
    return inParallel(run::add, run.source::release)
        .then(
            () -> {
              check(run.loop.values().size() == 1, "it fires");
              run.checkAccounts();
            });
  }

  Scenario removeAgainstFire() {
    var run = new Run();
    run.add();
    run.actionEnds.complete();
    return inParallel(run.source::release, run::remove).then(run::checkRemoved);
  }

  Scenario removeAgainstTheEndOfAnAsynchronousAction() {
    var run = new Run();
    run.add();
    run.source.release();
    return inParallel(run.actionEnds::complete, run::remove).then(run::checkRemoved);
  }

  Scenario cancelAndResubscribeAgainstFire() {
    var run = new Run();
    run.add();
    run.actionEnds.complete();
    Runnable resubscribe =
        () -> {
          run.loop.cancel();
          check(Recorder.of(run.set.firings()).error() == null, "the place is free");
        };
    return inParallel(run.source::release, resubscribe)
        .then(() -> check(run.started.get() == 1, "it fires once, for one or the other"));
  }

  Scenario demandAgainstSignal() {
    WaitSet<String> set = WaitSet.create();
    var source = new AsyncSemaphore(0);
    set.add("key", source);
    var loop = Recorder.withoutDemand(set.firings());
    return inParallel(source::release, () -> loop.request(1))
        .then(() -> check(loop.values().size() == 1, "it fires"));
  }

  Scenario removeAgainstAnElement() {
    WaitSet<String> set = WaitSet.create();
    TestPublisher<String> source = TestPublisher.createNoncompliant(Violation.DEFER_CANCELLATION);
    var handled = new AtomicInteger();
    set.add("key", source, element -> Mono.fromRunnable(handled::incrementAndGet));
    Recorder.of(set.firings().doOnDiscard(String.class, lost -> handled.incrementAndGet()));
    return inParallel(() -> source.next("element"), () -> set.remove("key"))
        .then(() -> check(handled.get() == 1, "it is fired or discarded, once"));
  }

  Scenario aRemovalAgainstALoopThatMakesWay() {
    WaitSet<String> set = WaitSet.create();
    var loop = Recorder.of(set.firings());
    var trigger = new CompletableSignal();
    Waits.await(trigger).subscribe(null, null, () -> set.add("key", new AsyncSemaphore(2)));
    var returned = new AtomicInteger();
    var behind = new AtomicInteger();
    Waits.await(trigger)
        .subscribe(null, null, () -> behind.set(returned.get() - (int) set.activeCounter()));
    Runnable remove = () -> returned.set((int) set.remove("absent"));
    return inParallel(trigger::complete, remove)
        .then(
            () -> {
              check(loop.values().size() == 2, "no firing is lost");
              check(behind.get() <= 0, "no change waits behind another waiter");
            });
  }

  Scenario closeAndAwaitAgainstTheEndOfTheAction() {
    var run = new Run();
    run.add();
    run.source.release();
    Runnable stop =
        () ->
            run.removal =
                Recorder.of(run.set.closeAndAwait().doOnSuccess(done -> run.freed = true));
    return inParallel(run.actionEnds::complete, stop).then(run::checkRemoved);
  }

  Scenario aLaterSubscribersFirstFiringAgainstARemoval() {
    var run = new Run();
    run.actionEnds.complete();
    run.loop.cancel();
    run.add();
    run.source.release();
    Recorder.withoutDemand(run.set.firings()).cancel();
    return inParallel(() -> Recorder.of(run.set.firings(), firing -> run.use()), run::remove)
        .then(run::checkAccounts);
  }

  Scenario closeAgainst(Rival rival) {
    var run = new Run();
    if (rival != Rival.ADD) {
      run.add();
    }
    if (rival != Rival.SIGNAL) {
      run.source.release();
    }
    return inParallel(run.set::close, actionOf(rival, run))
        .then(
            () -> {
              run.actionEnds.complete();
              run.checkAccounts();
              check(run.source.waiterCount() == 0, "the source is withdrawn");
              check(run.loop.terminals() == (rival == Rival.CANCEL ? 0 : 1), "it ends once");
            });
  }

  private static Runnable actionOf(Rival rival, Run run) {
    return switch (rival) {
      case SIGNAL -> run.source::release;
      case REMOVE -> run::remove;
      case CANCEL -> run.loop::cancel;
      case END_OF_ACTION -> run.actionEnds::complete;
      case ADD ->
          () -> {
            try {
              run.add();
            } catch (IllegalStateException closed) {
              check(run.set.desiredCounter() == 0, "a refused addition has no ticket");
            }
          };
    };
  }
}
