package io.rollcall.spring;

import java.util.List;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/**
 * With the main switch off, Rollcall adds no bean at all, unless a property asks for a feature by
 * name.
 */
final class Wanted implements Condition {
  private static final List<String> REQUESTS =
      List.of(
          DiagnosticsSwitch.PROPERTY,
          FleetProperties.PREFIX + ".key-prefix",
          FleetProperties.PREFIX + ".announce");

  @Override
  public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
    Environment environment = context.getEnvironment();
    return Enabled.in(environment) || REQUESTS.stream().anyMatch(environment::containsProperty);
  }
}
