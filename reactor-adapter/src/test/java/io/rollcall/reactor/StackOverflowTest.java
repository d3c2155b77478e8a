package io.rollcall.reactor;

import static io.rollcall.reactor.testing.Threads.together;
import static org.assertj.core.api.Assertions.assertThat;

import io.rollcall.AsyncSemaphore;
import io.rollcall.AutoResetEvent;
import io.rollcall.CompletableSignal;
import io.rollcall.ManualResetEvent;
import io.rollcall.reactor.readiness.Check;
import io.rollcall.reactor.readiness.Readiness;
import io.rollcall.reactor.testing.Recorder;
import io.rollcall.reactor.testing.Subject;
import io.rollcall.reactor.testing.Subject.Kind;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Each call is made at every depth near an overflow, which strikes each of its frames in turn. */
class StackOverflowTest {
  private static final int DEPTHS = 400;

  @Test
  void aSemaphoreStaysUsable() throws Exception {
    var semaphore = new AsyncSemaphore(0);
    for (int i = 0; i < DEPTHS / 2; i++) {
      Recorder.of(Waits.await(semaphore));
    }

    atEveryDepth(depth -> semaphore.release());

    together(() -> semaphore.release(DEPTHS));
    assertThat(semaphore.waiterCount()).isZero();
    assertThat(semaphore.tryAcquire(semaphore.availablePermits())).isTrue();
    var wait = Recorder.of(Waits.await(semaphore));
    semaphore.release();
    assertThat(wait.isComplete()).isTrue();
  }

  @ParameterizedTest
  @EnumSource
  void noHandleStaysLocked(Kind kind) throws Exception {
    List<Subject> subjects = Stream.generate(kind::create).limit(DEPTHS + 1).toList();
    var waits = subjects.stream().map(one -> Recorder.of(Waits.await(one.handle()))).toList();

    atEveryDepth(depth -> subjects.get(depth).signal());

    together(() -> waits.forEach(Recorder::cancel));
    assertThat(waits).anyMatch(Recorder::isSilent).anyMatch(Recorder::isComplete);
  }

  @Test
  void aWaitSetsLoopStaysUsable() throws Exception {
    WaitSet<String> set = WaitSet.create();

    atEveryDepth(depth -> set.remove("absent"));

    var loop = Recorder.of(set.firings());
    set.add("key", new AutoResetEvent(true));
    assertThat(loop.values()).hasSize(1);
    assertThat(set.activeCounter()).isEqualTo(set.desiredCounter());
  }

  @Test
  void readinessStaysUsable() throws Exception {
    try (var readiness = Readiness.of()) {
      atEveryDepth(depth -> readiness.remove("absent"));

      readiness.add(Check.signal("gate", new ManualResetEvent(true)));
      assertThat(readiness.current().ready()).isTrue();
    }
  }

  /** Also checks that the thread which overflowed still resumes its waiters. */
  private static void atEveryDepth(IntConsumer call) throws Exception {
    var task =
        new FutureTask<>(
            () -> {
              call.accept(DEPTHS); // A class that overflows as it loads is lost for good.
              resumesAWaiter();
              descend(call);
              return resumesAWaiter();
            });
    var thread = new Thread(null, task, "deep", 256 << 10);
    thread.setUncaughtExceptionHandler((t, overflow) -> {});
    thread.start();
    assertThat(task.get()).isTrue();
  }

  private static boolean resumesAWaiter() {
    var signal = new CompletableSignal();
    var wait = Recorder.of(Waits.await(signal));
    signal.complete();
    return wait.isComplete();
  }

  /** Returns how many frames lie between this one and the overflow. */
  @SuppressWarnings("InfiniteRecursion")
  private static int descend(IntConsumer call) {
    int depth;
    try {
      depth = descend(call) + 1;
    } catch (StackOverflowError bottom) {
      depth = 0;
    }
    try {
      if (depth < DEPTHS) {
        call.accept(depth);
      }
    } catch (StackOverflowError expected) {
      // The next frame has a little more room.
    }
    return depth;
  }
}
