package io.rollcall.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.rollcall.AsyncMutex;
import io.rollcall.AsyncSemaphore;
import io.rollcall.CompletableSignal;
import io.rollcall.FutureWaits;
import io.rollcall.reactor.Waits;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;
import org.openjdk.jcstress.infra.results.ZZ_Result;

/** A lock-free path against another, and against the section that shuts it. */
public final class FastPaths {
  private FastPaths() {}

  @JCStressTest
  @Outcome(
      id = {"1, 1", "2, 2"},
      expect = ACCEPTABLE,
      desc = "Whoever got in was alone")
  @State
  public static class Permits {
    private final AsyncSemaphore permit = new AsyncSemaphore(1);
    private int entries;
    private int first;
    private int second;

    @Actor
    public void one() {
      first = enter();
    }

    @Actor
    public void two() {
      second = enter();
    }

    @Arbiter
    public void read(II_Result result) {
      result.r1 = entries;
      result.r2 = (first + second) * permit.availablePermits();
    }

    private int enter() {
      if (!permit.tryAcquire()) {
        return 0;
      }
      entries++;
      permit.release();
      return 1;
    }
  }

  @JCStressTest
  @Outcome(id = "1, 0", expect = ACCEPTABLE, desc = "The waiter has the permit, and the write")
  @State
  public static class ReleaseAgainstJoining {
    private final AsyncSemaphore permit = new AsyncSemaphore(0);
    private int written;

    @Actor
    public void release() {
      written = 1;
      permit.release();
    }

    @Actor
    public void await(II_Result result) {
      Waits.await(permit).subscribe(null, null, () -> result.r1 += written);
    }

    @Arbiter
    public void read(II_Result result) {
      result.r2 = permit.availablePermits() + permit.waiterCount();
    }
  }

  @JCStressTest
  @Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "The waiter has the lock, and the write")
  @State
  public static class UnlockAgainstJoining {
    private final AsyncMutex mutex = new AsyncMutex();
    private int written;

    public UnlockAgainstJoining() {
      mutex.tryLock(mutex);
    }

    @Actor
    public void unlock() {
      written = 1;
      mutex.unlock(mutex);
    }

    @Actor
    public void await(II_Result result) {
      Waits.await(mutex.lockFor(this)).subscribe(null, null, () -> result.r1 += written);
    }

    @Arbiter
    public void read(II_Result result) {
      result.r2 = mutex.holdCount() + mutex.waiterCount();
    }
  }

  @JCStressTest
  @Outcome(id = "true, true", expect = ACCEPTABLE, desc = "Both are resumed")
  @State
  public static class SignalAgainstASecondWaiter {
    private final CompletableSignal signal = new CompletableSignal();
    private final CompletableFuture<?> first = FutureWaits.resumeOnAllSignaled(List.of(signal));

    @Actor
    public void signal() {
      signal.complete();
    }

    @Actor
    public void await(ZZ_Result resumed) {
      Waits.await(signal).subscribe(null, null, () -> resumed.r2 = true);
    }

    @Arbiter
    public void read(ZZ_Result resumed) {
      resumed.r1 = first.isDone();
    }
  }

  @JCStressTest
  @Outcome(
      id = {"true, true", "false, false"},
      expect = ACCEPTABLE,
      desc = "Given back, or delivered")
  @State
  public static class SignalAgainstCancel {
    private final AsyncSemaphore permit = new AsyncSemaphore(1);
    private final CompletableSignal signal = new CompletableSignal();
    private final CompletableFuture<?> wait =
        FutureWaits.resumeOnAllSignaled(List.of(permit, signal));

    @Actor
    public void signal() {
      signal.complete();
    }

    @Actor
    public void cancel(ZZ_Result result) {
      result.r1 = wait.cancel(false);
      result.r2 = permit.tryAcquire();
    }
  }
}
