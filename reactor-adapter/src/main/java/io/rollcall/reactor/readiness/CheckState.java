package io.rollcall.reactor.readiness;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** How one check stood when a {@link ReadinessReport} was made. Immutable. */
public final class CheckState {
  /** Whether a check counts as ready. */
  public enum Status {
    /** It has no verdict yet. This counts as not ready. */
    PENDING,
    /** It is ready. */
    READY,
    /** It has failed, or something that it runs after is no longer ready. */
    NOT_READY
  }

  /** In this order, since a query may hold an "@" and a password a "?". */
  private static final List<Pattern> SECRETS =
      Stream.of(
              "\\?[^\\s=@]*=\\S*", // a query with a value, even of a relative URI
              "(?<=://)\\S*@", // user-info
              "(?<=\\S)\\?\\S+", // any other query
              "(?i);(password|pwd)=\\S*") // as in a JDBC URL
          .map(Pattern::compile)
          .toList();

  private static final Pattern BREAKS = Pattern.compile("[\\p{Cntrl}\\v]+");

  private final Check check;
  private final Status status;
  private final Instant since;
  private final @Nullable Throwable cause;
  private final @Nullable Duration lastDuration;

  CheckState(
      Check check,
      Status status,
      Instant since,
      @Nullable Throwable cause,
      @Nullable Duration lastDuration) {
    this.check = check;
    this.status = status;
    this.since = since;
    this.cause = cause;
    this.lastDuration = lastDuration;
  }

  /** Returns the status. */
  public Status status() {
    return status;
  }

  /** Returns when the check got this status, on the scheduler's clock. */
  public Instant since() {
    return since;
  }

  /**
   * Returns the latest failure, or what the check is waiting for. A probe that is still ready has
   * one while it fails below its threshold.
   */
  public Optional<Throwable> cause() {
    return Optional.ofNullable(cause);
  }

  /** Returns the cause as one line fit to show, with the user-info and query cut from its URIs. */
  public Optional<String> reason() {
    return cause().map(CheckState::describe);
  }

  /** Returns how long the last run of a probe took, or nothing if there has been none. */
  public Optional<Duration> lastDuration() {
    return Optional.ofNullable(lastDuration);
  }

  /** Returns false if the check is {@linkplain Check#optional optional}. */
  public boolean required() {
    return check.isRequired();
  }

  @Override
  public String toString() {
    return status + " since " + since + reason().map(reason -> ": " + reason).orElse("");
  }

  String name() {
    return check.name();
  }

  private static String describe(Throwable cause) {
    String type = cause.getClass().getSimpleName();
    String message = cause.getMessage();
    if (message == null) {
      return type;
    }
    String text = cause instanceof NotReady ? message : type + ": " + message;
    for (Pattern secret : SECRETS) {
      text = secret.matcher(text).replaceAll("");
    }
    return BREAKS.matcher(text).replaceAll(" ");
  }
}
