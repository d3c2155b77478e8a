package io.rollcall.spring;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.health.contributor.AbstractHealthIndicator;
import org.springframework.boot.health.contributor.AbstractReactiveHealthIndicator;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthContributor;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.health.contributor.ReactiveHealthContributor;
import org.springframework.boot.health.contributor.ReactiveHealthIndicator;
import org.springframework.boot.health.contributor.Status;
import org.springframework.util.ReflectionUtils;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Makes probes of health indicators. It looks at beans, because Actuator's registries hold our own
 * indicator and so cannot be made before the readiness.
 */
final class Indicators {
  private final ListableBeanFactory beans;

  Indicators(ListableBeanFactory beans) {
    this.beans = beans;
  }

  /** Returns the probe of the indicator at a path, which the given property names. */
  Mono<Void> probe(String path, String property) {
    String[] steps = path.split("/", -1);
    Map<String, String> beanNames = beanNamesByIndicator();
    String beanName = beanNames.get(steps[0]);
    Object found = beanName == null ? null : beans.getBean(beanName);
    for (int i = 1; i < steps.length && found != null; i++) {
      found = Contributors.membersOf(found).get(steps[i]);
    }
    if (found == null) {
      throw ReadinessProperties.invalid(
          property,
          "names '" + path + "', which is no health indicator. There are " + beanNames.keySet());
    }
    return probeOf(found, "");
  }

  private Map<String, String> beanNamesByIndicator() {
    Map<String, String> byIndicator = new TreeMap<>();
    Stream.of(HealthContributor.class, ReactiveHealthContributor.class)
        .flatMap(type -> Stream.of(beans.getBeanNamesForType(type)))
        .forEach(bean -> byIndicator.put(Contributors.nameOfBean(bean), bean));
    byIndicator.remove("readinessState"); // It would wait for itself.
    return byIndicator;
  }

  /**
   * A blocking indicator is called as it is, since a check is subscribed on a thread of its own. It
   * is judged in that call, so that an answer that comes after the timeout is a late error.
   */
  private static Mono<Void> probeOf(Object contributor, String label) {
    if (contributor instanceof ReactiveHealthIndicator indicator) {
      return Mono.defer(() -> ask(indicator))
          .onErrorMap(failure -> new Unhealthy(label, failure))
          .defaultIfEmpty(Health.unknown().build())
          .flatMap(health -> Mono.fromCallable(() -> requireUp(health, label)))
          .then();
    }
    if (contributor instanceof HealthIndicator indicator) {
      return Mono.fromCallable(() -> requireUp(ask(indicator, label), label)).then();
    }
    return Flux.defer(() -> Flux.fromIterable(Contributors.membersOf(contributor).entrySet()))
        .concatMap(member -> probeOf(member.getValue(), label + member.getKey() + " is "))
        .then();
  }

  private static @Nullable Health ask(HealthIndicator indicator, String label) throws Unhealthy {
    Method check = indicator instanceof AbstractHealthIndicator ? checkOf(indicator) : null;
    if (check == null) {
      return indicator.health();
    }
    Health.Builder health = new Health.Builder();
    try {
      check.invoke(indicator, health);
    } catch (ReflectiveOperationException e) {
      throw new Unhealthy(label, unwrap(e));
    }
    return health.build();
  }

  private static Mono<Health> ask(ReactiveHealthIndicator indicator) {
    Method check = indicator instanceof AbstractReactiveHealthIndicator ? checkOf(indicator) : null;
    if (check == null) {
      return indicator.health();
    }
    try {
      return ((Mono<?>) check.invoke(indicator, new Health.Builder())).cast(Health.class);
    } catch (ReflectiveOperationException e) {
      return Mono.error(unwrap(e));
    }
  }

  /**
   * Returns the protected method that does the work of one of Spring Boot's base classes, if it can
   * be reached. Their public one logs a stack trace at every failed poll, and drops the root cause.
   */
  private static @Nullable Method checkOf(Object indicator) {
    Method check =
        ReflectionUtils.findMethod(indicator.getClass(), "doHealthCheck", Health.Builder.class);
    return check != null && check.trySetAccessible() ? check : null;
  }

  private static Throwable unwrap(ReflectiveOperationException e) {
    return e instanceof InvocationTargetException call ? call.getTargetException() : e;
  }

  private static boolean requireUp(@Nullable Health health, String label) throws Unhealthy {
    Status status = health == null ? Status.UNKNOWN : health.getStatus();
    if (!status.equals(Status.UP)) {
      Object error = health == null ? null : health.getDetails().get("error");
      throw new Unhealthy(label + status + (error == null ? "" : ": " + error));
    }
    return true;
  }

  private static final class Unhealthy extends Exception {
    private static final long serialVersionUID = 1L;

    Unhealthy(String message) {
      super(message, null, true, false);
    }

    Unhealthy(String label, Throwable cause) {
      super(label + Status.DOWN + ": " + cause, cause, true, false);
    }
  }
}
