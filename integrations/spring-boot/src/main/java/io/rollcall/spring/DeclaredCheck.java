package io.rollcall.spring;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The settings under {@code rollcall.readiness.checks.<name>}.
 *
 * @param tcp Server that must accept a connection, as host:port.
 * @param http URL that must answer a GET with a status from 200 to 399.
 * @param indicator Name of a health indicator that must be UP.
 * @param every Pause between two polls.
 * @param timeout Time after which a poll counts as failed.
 * @param failureThreshold Number of failed polls in a row that make the check not ready.
 * @param successThreshold Number of passed polls in a row that make the check ready.
 * @param optional Whether the application can be ready without this check.
 * @param after Names of the checks that must be ready before this one runs.
 */
record DeclaredCheck(
    @Nullable String tcp,
    @Nullable String http,
    @Nullable String indicator,
    @Nullable Duration every,
    @Nullable Duration timeout,
    @Nullable Integer failureThreshold,
    @Nullable Integer successThreshold,
    boolean optional,
    @DefaultValue List<String> after) {
  static DeclaredCheck ofIndicator(String name) {
    return new DeclaredCheck(null, null, name, null, null, null, null, false, List.of());
  }

  /** Returns the name of the one setting that says what is polled. */
  String kind() {
    return tcp != null ? "tcp" : http != null ? "http" : "indicator";
  }
}
