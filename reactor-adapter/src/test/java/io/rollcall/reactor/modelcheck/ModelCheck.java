package io.rollcall.reactor.modelcheck;

import static java.util.concurrent.TimeUnit.HOURS;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.Method;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Model-checks each method of the subclass that returns a {@link Scenario}. One that takes an enum
 * is checked for each constant. They share one run of Lincheck, which takes seconds to start.
 */
abstract class ModelCheck {
  @Test
  @Timeout(value = 1, unit = HOURS) // For the thorough profile. Lincheck itself detects a hang.
  void everyScenarioHolds() throws Exception {
    Map<String, Callable<Scenario>> scenarios = new TreeMap<>();
    for (Method method : getClass().getDeclaredMethods()) {
      if (method.getReturnType() != Scenario.class) {
        continue;
      }
      if (method.getParameterCount() == 0) {
        scenarios.put(method.getName(), () -> (Scenario) method.invoke(this));
        continue;
      }
      for (Object variant : method.getParameterTypes()[0].getEnumConstants()) {
        scenarios.put(
            method.getName() + " " + variant, () -> (Scenario) method.invoke(this, variant));
      }
    }
    assertThat(scenarios).isNotEmpty();

    Interleaving.exploreAll(scenarios, effort());
  }

  /** Returns how many times the usual number of interleavings its scenarios need. */
  int effort() {
    return 1;
  }
}
