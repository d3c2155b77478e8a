package io.rollcall.redis;

/** The cause with which a wait on a {@link DurableSignal} fails when some process has failed it. */
public final class SignalFailedException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** The reason as it was given. */
  private final String reason;

  SignalFailedException(String name, String reason) {
    super("signal '" + name + "' failed: " + reason);
    this.reason = reason;
  }

  /** Returns the text that was given to {@link DurableSignal#fail}. */
  public String reason() {
    return reason;
  }
}
