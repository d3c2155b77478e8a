package io.rollcall.reactor.internal.scopes;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.rollcall.Handle;
import io.rollcall.engine.Grant;
import io.rollcall.engine.Resumable;
import io.rollcall.engine.Timeout;
import io.rollcall.engine.Waitables;
import io.rollcall.reactor.AcquireTimeoutException;
import io.rollcall.reactor.internal.ReactorWait;
import io.rollcall.reactor.internal.trace.Tracing;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/**
 * The half of a {@link Scope} that gets what it claims, and keeps that until it is given back. It
 * is a base class and not a field, so that a scope is one object. Only the thread that is entering
 * writes its plain fields, and the scope's next step publishes them.
 */
abstract class Entrant {
  /** Replaced as the scope begins to enter, if diagnostics are enabled. */
  Settings settings;

  private final Claim claim;
  private final @Nullable Scheduler timer;

  /** Volatile, so that either a canceller sees it or its starter sees that it is cancelled. */
  private volatile @Nullable Acquisition acquisition;

  /** What to give back: permits, a series, its own hold, or while it waits, its parent's. */
  private @Nullable Grant held;

  Entrant(Claim claim, Settings settings) {
    this.claim = claim;
    this.settings = settings;
    this.timer = ReactorWait.timerFor(settings.timeout, null);
  }

  public abstract Context currentContext();

  abstract CoreSubscriber<?> downstream();

  /** Returns whether it was cancelled while entering, and somebody has yet to act on that. */
  abstract boolean isCancelDue();

  /** Starts the body, now that everything is held. */
  abstract void run(@Nullable Holding locks);

  /** Releases, and ends downstream unless it has cancelled. Returns false if already over. */
  @CanIgnoreReturnValue
  abstract boolean end(@Nullable Throwable failure);

  /** Ends a scope that was cancelled before its body was subscribed. */
  abstract void finishCancellation();

  /** Reads the clock of its timeout, if it has one. */
  final long nowNanos() {
    return timer == null ? 0 : timer.now(TimeUnit.NANOSECONDS);
  }

  /** Waits for a grant, which goes to {@link #enter}. */
  final void await(Handle handle, Timeout timeout) {
    Acquisition wait = new Acquisition(this, handle, timeout, timer);
    acquisition = wait;
    if (isCancelDue()) {
      stopAcquisition();
    } else {
      wait.start();
    }
  }

  /** Returns whether it is in a queue, and has not been given its grant. */
  final boolean isQueued() {
    Acquisition wait = acquisition;
    return wait != null && wait.isOpen();
  }

  /** Returns the grant to keep, which shows in snapshots if diagnostics are enabled. */
  final Grant recorded(Part part, @Nullable Hold parent, Grant grant) {
    ScopeTrace trace = settings.trace;
    return trace == null ? grant : trace.holding(part, parent, grant);
  }

  final void acquire() {
    Tracing tracing = Tracing.current();
    if (tracing != null) {
      settings = settings.tracedBy(new ScopeTrace(tracing, this, claim, settings));
    }
    if (claim instanceof Parts parts) {
      acquireAll(parts);
      return;
    }
    Part part = (Part) claim;
    Handle handle;
    Grant grant;
    try {
      Hold parent = part.isLock() ? Holding.enter(part, currentContext()) : null;
      held = parent;
      if (parent != null) {
        parent.requireRoomFor(part);
      }
      handle = parent != null ? parent.turnstileFor(part) : part.handleFor(this);
      grant = Waitables.takeQuickly(handle);
    } catch (Throwable thrown) { // Or from a key's equals or hashCode.
      end(thrown);
      return;
    }
    if (grant != null) {
      run(keep(part, grant));
      return;
    }
    ScopeTrace trace = settings.trace;
    if (trace != null) {
      List<@Nullable Hold> parents = Collections.singletonList((Hold) held);
      trace.queuesFor(part.parts(), parents, Holding.innermost(currentContext()));
    }
    await(handle, settings.timeout);
  }

  private void acquireAll(Parts parts) {
    Series series = new Series(this);
    held = series;
    try {
      series.prepare(parts.parts());
    } catch (Throwable thrown) {
      end(thrown);
      return;
    }
    series.advance();
  }

  final void stopAcquisition() {
    Acquisition wait = acquisition;
    if (wait != null && wait.tryCancel()) {
      finishCancellation();
    }
  }

  /** Takes the grant that it has waited for. */
  final void enter(Grant grant) {
    if (held instanceof Series series) {
      series.resume(grant);
    } else {
      run(keep((Part) claim, grant));
    }
  }

  /**
   * Returns its own hold of a lock, which takes over its place among the parent's users. The caller
   * runs the body, since one frame more would put the release beyond the JIT's depth of inlining.
   */
  private @Nullable Hold keep(Part part, Grant taken) {
    Grant grant = recorded(part, (Hold) held, taken);
    Hold own = part.isLock() ? new Hold(grant, part, (Hold) held, currentContext()) : null;
    held = own != null ? own : grant;
    return own;
  }

  final void timeOut() {
    end(new AcquireTimeoutException(settings.explainTimeout(claim)));
  }

  final void noteEnd(@Nullable Throwable failure) {
    ScopeTrace trace = settings.trace;
    if (trace != null) {
      trace.gaveUp(failure);
    }
  }

  final @Nullable Resumable release() {
    ScopeTrace trace = settings.trace;
    if (trace != null) {
      trace.left();
    }
    return held == null ? null : held.giveBack();
  }
}
