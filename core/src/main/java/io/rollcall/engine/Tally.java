package io.rollcall.engine;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Counts a run of neighboring handles for a large wait for all, and counts as one handle itself
 * when they have all ended. Threads that signal different runs then write no common cache line.
 */
final class Tally implements Claimant {
  static final int SIZE = 64;

  private static final VarHandle LEFT = VarHandles.field(MethodHandles.lookup(), "left", int.class);

  private final Wait<?> wait;

  @SuppressWarnings("unused") // Accessed through LEFT.
  private int left;

  Tally(Wait<?> wait, int handles) {
    this.wait = wait;
    this.left = handles;
  }

  static int countFor(int handles) {
    return (handles - 1) / SIZE + 1;
  }

  @Override
  public Verdict offer(@Nullable Throwable failure) {
    if (!wait.isOpenTo(failure)) {
      return Verdict.REFUSE;
    }
    return (int) LEFT.getAndAdd(this, -1) == 1 ? wait.offer(failure) : Verdict.ACCEPT;
  }

  @Override
  public void resume() {
    wait.resume();
  }

  @Override
  public void expectExternal() {
    wait.expectExternal();
  }
}
