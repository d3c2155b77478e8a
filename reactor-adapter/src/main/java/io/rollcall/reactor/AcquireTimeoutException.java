package io.rollcall.reactor;

import java.util.concurrent.TimeoutException;

/**
 * Says that a scope of {@link Locks} or of a {@link Guard} did not get its lock or permits in time,
 * so that its body never ran. A plain {@link TimeoutException} from the same scope came from the
 * body.
 */
public final class AcquireTimeoutException extends TimeoutException {
  private static final long serialVersionUID = 1L;

  /** Creates one with the given message. */
  public AcquireTimeoutException(String message) {
    super(message);
  }
}
