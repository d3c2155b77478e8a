package io.rollcall.redis;

import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a {@link DurableSignal} was when it was read. */
public final class SignalState {
  /** Whether it is settled, and how. */
  public enum Status {
    /** Never settled, or deleted or expired since. */
    PENDING,
    COMPLETED,
    FAILED
  }

  static final SignalState PENDING = new SignalState(Status.PENDING, null);
  static final SignalState COMPLETED = new SignalState(Status.COMPLETED, null);

  private final Status status;
  private final @Nullable String reason;

  private SignalState(Status status, @Nullable String reason) {
    this.status = status;
    this.reason = reason;
  }

  static SignalState failed(String reason) {
    return new SignalState(Status.FAILED, reason);
  }

  /** Returns whether it is settled, and how. */
  public Status status() {
    return status;
  }

  /** Returns the text that was given to {@link DurableSignal#fail}, if it has failed. */
  public Optional<String> reason() {
    return Optional.ofNullable(reason);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof SignalState that
        && status == that.status
        && Objects.equals(reason, that.reason);
  }

  @Override
  public int hashCode() {
    return Objects.hash(status, reason);
  }

  @Override
  public String toString() {
    return reason == null ? status.toString() : status + ": " + reason;
  }
}
