package io.rollcall.spring;

import io.rollcall.reactor.Diagnostics;
import java.util.HashSet;
import java.util.Set;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;

/**
 * Keeps diagnostics enabled from before the first bean until its context closes. They belong to the
 * whole JVM, so the last such context turns them off, and only if a context turned them on.
 */
final class DiagnosticsSwitch implements BeanFactoryPostProcessor, DisposableBean {
  private static final String PROPERTY = "rollcall.diagnostics.enabled";

  // Guarded by the set.
  private static final Set<DiagnosticsSwitch> ON = new HashSet<>();
  private static boolean wereOnBefore;

  private final Environment environment;

  DiagnosticsSwitch(Environment environment) {
    this.environment = environment;
  }

  static boolean isOnIn(Environment environment) {
    return Binder.get(environment).bind(PROPERTY, Boolean.class).orElseGet(() -> false);
  }

  @Override
  public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {
    if (isOnIn(environment)) {
      turnOn(this);
    }
  }

  @Override
  public void destroy() {
    synchronized (ON) {
      if (ON.remove(this) && ON.isEmpty() && !wereOnBefore) {
        Diagnostics.disable();
      }
    }
  }

  private static void turnOn(DiagnosticsSwitch one) {
    synchronized (ON) {
      wereOnBefore = ON.isEmpty() ? Diagnostics.isEnabled() : wereOnBefore;
      ON.add(one);
      Diagnostics.enable();
    }
  }
}
