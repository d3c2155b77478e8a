package io.rollcall.waitset;

import io.rollcall.engine.Resumable;
import io.rollcall.engine.Shift;
import io.rollcall.engine.Trampoline;
import org.jspecify.annotations.Nullable;

/** One firing of one member, from taking its signal to the end of the emission. */
public final class Turn<K, A> implements Roster.Work<K, A> {
  final Member<K, A> member;
  final Outlet<K, A> outlet;
  private final boolean more;

  /** The source's failure, or later the action's, which the write to {@code over} publishes. */
  @Nullable Throwable failure;

  private volatile boolean over;

  // Set by the loop as the action starts.
  private @Nullable Drain drain;
  private @Nullable Runnable canceller;

  /**
   * The loop's thread while it is starting the action outside any shift. If the action ends there,
   * in a shift of its own making, the strangers in that would run before the loop could go on. A
   * thread only ever looks for itself here, so the field can be plain.
   */
  private @Nullable Thread starter;

  Turn(Member<K, A> member, Outlet<K, A> outlet, @Nullable Throwable failure, boolean more) {
    this.more = more;
    this.member = member;
    this.outlet = outlet;
    this.failure = failure;
  }

  /** Reports that the action has ended, from any thread. A second report is ignored. */
  public void end(@Nullable Throwable cause) {
    if (!over && drain != null) {
      failure = cause;
      over = true;
      Shift inner = starter == Thread.currentThread() ? Shift.current() : null;
      if (inner != null) {
        drain.resumeWhenIdle(inner.takeBacklog());
      }
      drain.wake();
    }
  }

  @Override
  public boolean more() {
    return more;
  }

  boolean isOver() {
    return over;
  }

  void start(A action, Drain loop) {
    drain = loop;
    starter = Shift.current() == null ? Thread.currentThread() : null;
    canceller = outlet.run(action, this);
    starter = null;
  }

  /** Cancels the action, and returns whom that let through. */
  @Nullable Resumable cancel() {
    over = true;
    return canceller == null ? null : Trampoline.holdBack(canceller);
  }
}
