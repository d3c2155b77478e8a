package io.rollcall.reactor.internal.scopes;

import io.rollcall.engine.Shift;
import java.util.concurrent.TimeUnit;

/** The real time that a non-blocking thread gives to other threads' bodies in one shift. */
final class Budget {
  private static final long NANOS = TimeUnit.MILLISECONDS.toNanos(1);

  private boolean begun;
  private long since;
  private boolean servingStranger;

  private Budget() {}

  static Budget of(Shift shift) {
    if (shift.attachment() instanceof Budget budget) {
      return budget;
    }
    Budget budget = new Budget();
    shift.attach(budget);
    return budget;
  }

  /**
   * Returns whether the last body that this thread began in its shift was a stranger's. What that
   * queues is the stranger's too, or a client that repeats would adopt the first loop to serve it.
   */
  static boolean isServingStranger() {
    Shift shift = Shift.current();
    return shift != null && shift.attachment() instanceof Budget budget && budget.servingStranger;
  }

  void serve(boolean stranger) {
    servingStranger = stranger;
    if (stranger && !begun) {
      begun = true;
      since = System.nanoTime();
    }
  }

  boolean isSpent() {
    return begun && System.nanoTime() - since >= NANOS;
  }
}
