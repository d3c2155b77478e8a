package io.rollcall.spring;

import java.util.Set;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.health.autoconfigure.actuate.endpoint.HealthEndpointProperties;
import org.springframework.boot.health.autoconfigure.actuate.endpoint.HealthEndpointProperties.Group;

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
      }
    }
    return bean;
  }
}
