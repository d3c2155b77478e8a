package io.rollcall.spring;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The settings under {@code rollcall.readiness}.
 *
 * @param enabled Whether Rollcall takes any part in the application's readiness.
 * @param checks Checks by name, each with one of tcp, http and indicator.
 * @param indicators Names of health indicators to poll as checks, as the health endpoint shows
 *     them.
 * @param every Pause between two polls of an indicator, and the default for a declared check.
 * @param timeout Time after which a poll counts as failed.
 * @param failureThreshold Number of failed polls in a row that make a check not ready.
 * @param successThreshold Number of passed polls in a row that make a check ready.
 * @param startupTimeout Time to wait for readiness at the end of start-up, after which the start
 *     fails. By default the application starts without waiting.
 */
@ConfigurationProperties(prefix = ReadinessProperties.PREFIX, ignoreUnknownFields = false)
record ReadinessProperties(
    @DefaultValue("true") boolean enabled,
    @DefaultValue Map<String, DeclaredCheck> checks,
    @DefaultValue List<String> indicators,
    @DefaultValue("1s") Duration every,
    @DefaultValue("1s") Duration timeout,
    @DefaultValue("3") int failureThreshold,
    @DefaultValue("1") int successThreshold,
    @Nullable Duration startupTimeout) {
  static final String PREFIX = "rollcall.readiness";

  ReadinessProperties {
    require(indicators.stream().noneMatch(String::isBlank), "indicators", "has a blank name");
    requirePositive(every, "every");
    requirePositive(timeout, "timeout");
    requirePositive(failureThreshold, "failure-threshold");
    requirePositive(successThreshold, "success-threshold");
    requirePositive(startupTimeout, "startup-timeout");
    checks.forEach((name, check) -> validate(check, "checks." + name));
  }

  static IllegalArgumentException invalid(String property, String problem) {
    return new IllegalArgumentException(PREFIX + "." + property + " " + problem);
  }

  private static void validate(DeclaredCheck check, String prefix) {
    long kinds =
        Stream.of(check.tcp(), check.http(), check.indicator()).filter(Objects::nonNull).count();
    require(kinds == 1, prefix, "must have exactly one of tcp, http and indicator");
    requirePositive(check.every(), prefix + ".every");
    requirePositive(check.timeout(), prefix + ".timeout");
    requirePositive(check.failureThreshold(), prefix + ".failure-threshold");
    requirePositive(check.successThreshold(), prefix + ".success-threshold");
  }

  private static void requirePositive(@Nullable Duration value, String property) {
    require(value == null || value.compareTo(Duration.ZERO) > 0, property, "must be positive");
  }

  private static void requirePositive(@Nullable Integer value, String property) {
    require(value == null || value > 0, property, "must be positive");
  }

  private static void require(boolean holds, String property, String problem) {
    if (!holds) {
      throw invalid(property, problem);
    }
  }
}
