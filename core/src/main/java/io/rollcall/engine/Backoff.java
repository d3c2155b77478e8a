package io.rollcall.engine;

import java.util.function.BooleanSupplier;

/** What a thread does while a {@link SpinLock} is held by another. */
public final class Backoff {
  private static final int SPINS_BEFORE_YIELD = 32;

  private static volatile BooleanSupplier onNonBlockingThread = () -> false;

  private Backoff() {}

  /**
   * Names the threads that must only spin. BlockHound counts {@code Thread.yield} and even {@code
   * Thread.onSpinWait} as blocking, and would throw from the middle of a signal. Such threads are
   * platform threads, so the operating system still gets a preempted holder to run.
   */
  public static void neverYieldWhen(BooleanSupplier onNonBlockingThread) {
    Backoff.onNonBlockingThread = onNonBlockingThread;
  }

  /** Spins briefly, then yields: a holder that takes this long has probably lost its processor. */
  @SuppressWarnings("ThreadPriorityCheck") // Yielding saves time here; nothing depends on it.
  static void pause(int round) {
    if (onNonBlockingThread.getAsBoolean()) {
      return;
    }
    if (round < SPINS_BEFORE_YIELD) {
      Thread.onSpinWait();
    } else {
      Thread.yield();
    }
  }
}
