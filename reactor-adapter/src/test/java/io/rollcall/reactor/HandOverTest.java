package io.rollcall.reactor;

import static io.rollcall.reactor.Locks.withLock;
import static io.rollcall.reactor.Locks.withPermit;
import static io.rollcall.reactor.testing.Threads.await;
import static io.rollcall.reactor.testing.Threads.together;
import static io.rollcall.reactor.testing.Threads.until;
import static org.assertj.core.api.Assertions.assertThat;

import io.rollcall.AsyncMutex;
import io.rollcall.AsyncSemaphore;
import io.rollcall.reactor.internal.scopes.ManualCrew;
import io.rollcall.reactor.testing.ManualTimer;
import io.rollcall.reactor.testing.Recorder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

/** Which thread runs a body that had to queue. */
class HandOverTest {
  private final AsyncSemaphore permit = new AsyncSemaphore(0);
  private final Map<String, Thread> ranOn = new ConcurrentHashMap<>();
  private final List<String> order = new CopyOnWriteArrayList<>();
  private final Scheduler loop = Schedulers.newSingle("loop", true);

  @AfterEach
  void restore() {
    loop.dispose();
    Schedulers.resetFactory();
  }

  @Test
  void aThreadRunsWhatWasQueuedWhenItBeganAndWhatItQueuesItself() {
    together(() -> queue("early", () -> queue("own", () -> queue("own too", () -> {}))));

    permit.release();

    assertThat(order).containsExactly("early", "own", "own too");
    assertThat(ranOn.values()).containsOnly(Thread.currentThread());
  }

  @Test
  void aLatecomerContinuesOnADaemonThatGoesOnServingAndThenEnds() throws InterruptedException {
    queue(
        "early",
        () -> {
          together(() -> queue("late", () -> together(() -> queue("later", () -> {}))));
          queue("own", () -> {});
        });

    permit.release();

    until(() -> order.size() == 4);
    assertThat(order).containsExactly("early", "late", "own", "later");
    Thread daemon = ranOn.get("late");
    assertThat(daemon.getName()).startsWith("rollcall-scope-");
    assertThat(daemon.isDaemon()).isTrue();
    assertThat(Schedulers.isNonBlockingThread(daemon)).isFalse();
    assertThat(List.of(ranOn.get("own"), ranOn.get("later"))).containsOnly(daemon);
    daemon.join();
    assertThat(permit.availablePermits()).isEqualTo(1);
  }

  @Test
  void aMovedBodyHasItsContextItsLockAndTheClassLoaderOfTheThreadThatLetItIn() {
    var mutex = new AsyncMutex();
    Mono<List<Object>> read =
        Mono.deferContextual(
            context ->
                Mono.just(
                    List.of(context.get("who"), Thread.currentThread().getContextClassLoader())));
    Mono<List<Object>> late = withPermit(permit, withLock(mutex, withLock(mutex, read)));
    var seen = new CompletableFuture<List<Object>>();
    queue(
        "early",
        () -> together(() -> late.contextWrite(Context.of("who", "me")).subscribe(seen::complete)));
    var loader = new ClassLoader() {};

    together(
        () -> {
          Thread.currentThread().setContextClassLoader(loader);
          permit.release();
        });

    assertThat(seen.join()).containsExactly("me", loader);
  }

  @Test
  void noHandOverWaitsBehindAnother() {
    int many = 50;
    var allInside = new CountDownLatch(many);
    Runnable meet =
        () -> {
          allInside.countDown();
          await(allInside);
        };
    queue(
        "early",
        () -> {
          together(() -> IntStream.range(0, many).forEach(i -> queue("late " + i, meet)));
          permit.release(many);
        });

    permit.release();

    until(() -> permit.availablePermits() == many + 1);
    assertThat(ranOn.values()).hasSize(many + 1).doesNotHaveDuplicates();
  }

  @Test
  void aRefusedHandOverRunsInPlace() {
    try (var crew = ManualCrew.install()) {
      crew.refuse();
      queue("early", () -> together(() -> queue("late", () -> {})));

      permit.release();
    }

    assertThat(ranOn).containsEntry("late", Thread.currentThread());
    assertThat(permit.availablePermits()).isEqualTo(1);
  }

  @Test
  void aScopeThatIsCancelledOnItsWayGivesBackAtOnceAndNeverRuns() {
    try (var crew = ManualCrew.install()) {
      List<Recorder<Void>> late = new ArrayList<>();
      queue("early", () -> together(() -> late.add(queue("late", () -> {}))));
      permit.release();
      assertThat(crew.pending()).isEqualTo(1);

      late.get(0).cancel();

      assertThat(permit.availablePermits()).isEqualTo(1);
      crew.runAll();
    }
    assertThat(order).containsExactly("early");
    assertThat(permit.availablePermits()).isEqualTo(1);
  }

  @Test
  void theDeadlineNeitherFailsNorRunsAScopeThatIsOnItsWay() {
    var timer = new ManualTimer();
    replaceParallel(timer);
    var late = Recorder.withoutDemand(withPermit(permit, Duration.ofSeconds(1), Mono.just(1)));
    try (var crew = ManualCrew.install()) {
      queue("early", () -> together(() -> late.request(1)));
      permit.release();

      timer.runAll();

      assertThat(late.isSilent()).isTrue();
      crew.runAll();
    }
    assertThat(late.value()).isEqualTo(1);
  }

  @Test
  void noBlockingCallerServesMoreThanOneRound() {
    var mutex = new AsyncMutex();
    ThreadLocal<int[]> served = ThreadLocal.withInitial(() -> new int[1]);
    Mono<Void> call = withLock(mutex, Mono.fromRunnable(() -> work(50, served.get())));
    Runnable caller =
        () -> {
          for (int i = 0; i < 300; i++) {
            served.get()[0] = 0;
            call.block();
            assertThat(served.get()[0]).isLessThanOrEqualTo(8);
          }
        };

    together(Collections.nCopies(8, caller).toArray(Runnable[]::new));

    assertThat(mutex.isLocked()).isFalse();
  }

  @Test
  void aLoopLeavesStrangersToParallelOnceTheyHaveHadTheirTime() {
    queue("first", HandOverTest::outlastTheBudget);
    queue("second", () -> {});

    onLoop(permit::release);

    until(() -> order.size() == 2);
    assertThat(ranOn.get("first").getName()).startsWith("loop");
    assertThat(ranOn.get("second").getName()).startsWith("parallel");
  }

  @Test
  void aLoopRunsItsOwnBodiesHoweverLongTheyTake() {
    onLoop(() -> queue("own", HandOverTest::outlastTheBudget));
    queue("stranger", HandOverTest::outlastTheBudget);
    onLoop(() -> queue("own too", () -> queue("nested", () -> {})));

    onLoop(permit::release);

    assertThat(order).containsExactly("own", "stranger", "own too", "nested");
    assertThat(ranOn.values()).allMatch(thread -> thread.getName().startsWith("loop"));
  }

  @Test
  void whatAStrangerQueuesOnALoopIsTheStrangersToo() {
    queue(
        "stranger",
        () -> {
          queue("its next", () -> {});
          outlastTheBudget();
        });

    onLoop(permit::release);

    until(() -> order.size() == 2);
    assertThat(ranOn.get("its next").getName()).startsWith("parallel");
  }

  @Test
  void clientsThatRepeatDoNotAdoptALoop() {
    var stop = new AtomicBoolean();
    Mono<Void> body = Mono.fromRunnable(() -> work(200, new int[1]));
    var clients =
        Flux.range(0, 16)
            .flatMap(i -> withPermit(permit, body).repeat(() -> !stop.get()))
            .then()
            .toFuture();

    onLoop(permit::release);
    stop.set(true);

    clients.join();
    until(() -> permit.availablePermits() == 1);
  }

  @Test
  void ifParallelRefusesTheLoopGoesOn() {
    Scheduler refusing = Schedulers.newSingle("refusing");
    refusing.dispose();
    replaceParallel(Schedulers.fromExecutor(refusing::schedule));
    queue("first", HandOverTest::outlastTheBudget);
    queue("second", () -> {});

    onLoop(permit::release);

    assertThat(ranOn.get("second").getName()).startsWith("loop");
  }

  @Test
  void ifParallelIsDisposedWithTheTaskStillQueuedTheGrantIsNotLost() {
    var disposed = new AtomicBoolean();
    var parallel =
        new ManualTimer() {
          @Override
          public boolean isDisposed() {
            return disposed.get();
          }
        };
    replaceParallel(parallel);
    queue("first", HandOverTest::outlastTheBudget);
    queue("second", () -> {});
    onLoop(permit::release);
    assertThat(parallel.pending()).isEqualTo(1);

    disposed.set(true);

    until(() -> permit.availablePermits() == 1);
    parallel.runAll();
    assertThat(order).containsExactly("first", "second");
  }

  private Recorder<Void> queue(String name, Runnable body) {
    Runnable noted =
        () -> {
          ranOn.put(name, Thread.currentThread());
          order.add(name);
          body.run();
        };
    return Recorder.of(withPermit(permit, Mono.<Void>fromRunnable(noted)));
  }

  private void onLoop(Runnable task) {
    Mono.fromRunnable(task).subscribeOn(loop).block();
  }

  private static void replaceParallel(Scheduler scheduler) {
    Schedulers.setFactory(
        new Schedulers.Factory() {
          @Override
          public Scheduler newParallel(int parallelism, ThreadFactory threads) {
            return scheduler;
          }
        });
  }

  private static void outlastTheBudget() {
    work(2_000, new int[1]);
  }

  private static void work(long micros, int[] count) {
    count[0]++;
    long start = System.nanoTime();
    while (System.nanoTime() - start < micros * 1_000) {
      Thread.onSpinWait();
    }
  }
}
