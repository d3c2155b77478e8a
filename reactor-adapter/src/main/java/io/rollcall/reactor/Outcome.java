package io.rollcall.reactor;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How one source of a {@link Gather}, or of {@link Waits#settleAll}, ended.
 *
 * @param <T> the type of the source's value
 */
public sealed interface Outcome<T> {
  /**
   * The source succeeded.
   *
   * @param value its value, or null if it completed empty
   * @param elapsed the time since the wait began, on the timer's clock
   */
  @SuppressWarnings("exports") // JSpecify is optional, so users are not made to have it.
  record Signaled<T>(@Nullable T value, Duration elapsed) implements Outcome<T> {
    /** Checks that {@code elapsed} is not null. */
    public Signaled {
      requireNonNull(elapsed, "elapsed");
    }
  }

  /**
   * The source failed.
   *
   * @param cause its error
   * @param elapsed the time since the wait began, on the timer's clock
   */
  record Failed<T>(Throwable cause, Duration elapsed) implements Outcome<T> {
    /** Checks that neither argument is null. */
    public Failed {
      requireNonNull(cause, "cause");
      requireNonNull(elapsed, "elapsed");
    }
  }

  /** The source had not ended at the deadline, and was cancelled. */
  record TimedOut<T>() implements Outcome<T> {}
}
