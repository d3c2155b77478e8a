package io.rollcall.spring;

import java.util.List;
import java.util.Set;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.health.autoconfigure.actuate.endpoint.HealthEndpointProperties;
import org.springframework.boot.health.autoconfigure.actuate.endpoint.HealthEndpointProperties.Group;
import org.springframework.boot.health.autoconfigure.actuate.endpoint.HealthProperties;

/**
 * Declares the readiness group, unless its members are configured. The one that Spring Boot makes
 * up never shows details, while a declared one follows {@code show-details}.
 */
final class ReadinessGroupDefaults implements BeanPostProcessor {
  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (bean instanceof HealthEndpointProperties properties) {
      Group group = properties.getGroup().computeIfAbsent("readiness", absent -> new Group());
      if (group.getInclude() == null && group.getExclude() == null) {
        group.setInclude(Set.of("readinessState"));
        keepDefaultStatuses(group.getStatus());
      }
    }
    return bean;
  }

  /**
   * A declared group inherits the global order and mapping, which may turn a refusal into a 200.
   */
  private static void keepDefaultStatuses(HealthProperties.Status status) {
    if (status.getOrder().isEmpty()) {
      status.setOrder(List.of("down", "out-of-service", "up", "unknown"));
    }
    status.getHttpMapping().putIfAbsent("down", 503);
    status.getHttpMapping().putIfAbsent("out-of-service", 503);
  }
}
