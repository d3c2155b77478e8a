package io.rollcall;

import java.util.concurrent.RejectedExecutionException;

/**
 * The cause with which a wait on a limiter fails when it is refused. It has no stack trace:
 * shedding load must be cheap, and the trace would show only whichever thread was passing.
 */
public final class WaitRejectedException extends RejectedExecutionException {
  private static final long serialVersionUID = 1L;

  /** Why a wait is refused. */
  public enum Reason {
    /** It would have made the queue longer than its bound. */
    QUEUE_FULL,
    /** It asked for more permits than the limit. */
    TOO_LARGE,
    /** The limiter is closed. */
    CLOSED
  }

  /** Why it was refused. */
  private final Reason reason;

  WaitRejectedException(Reason reason, String message) {
    super(message);
    this.reason = reason;
  }

  /** Returns why the wait was refused. */
  public Reason reason() {
    return reason;
  }

  @Override
  @SuppressWarnings("UnsynchronizedOverridesSynchronized") // It touches nothing.
  public Throwable fillInStackTrace() {
    return this;
  }
}
