package io.rollcall.spring;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The settings under {@code rollcall.readiness}.
 *
 * @param indicators Names of health indicators to poll as checks, as the health endpoint shows
 *     them.
 * @param every Pause between two polls of an indicator.
 * @param timeout Time after which a poll of an indicator is cancelled and counts as failed.
 * @param failureThreshold Number of failed polls in a row that make an indicator not ready.
 * @param successThreshold Number of passed polls in a row that make an indicator ready.
 * @param startupTimeout Time to wait for readiness at the end of start-up, after which the start
 *     fails. By default the application starts without waiting.
 */
@ConfigurationProperties(prefix = ReadinessProperties.PREFIX, ignoreUnknownFields = false)
record ReadinessProperties(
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
    require(failureThreshold > 0, "failure-threshold", "must be positive");
    require(successThreshold > 0, "success-threshold", "must be positive");
    if (startupTimeout != null) {
      requirePositive(startupTimeout, "startup-timeout");
    }
  }

  static IllegalArgumentException invalid(String property, String problem) {
    return new IllegalArgumentException(PREFIX + "." + property + " " + problem);
  }

  private static void requirePositive(Duration value, String property) {
    require(value.compareTo(Duration.ZERO) > 0, property, "must be positive");
  }

  private static void require(boolean holds, String property, String problem) {
    if (!holds) {
      throw invalid(property, problem);
    }
  }
}
