package io.rollcall.spring;

import io.rollcall.reactor.readiness.Check;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.health.autoconfigure.registry.HealthContributorNameGenerator;
import org.springframework.boot.health.contributor.CompositeHealthContributor;
import org.springframework.boot.health.contributor.CompositeReactiveHealthContributor;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthContributor;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.health.contributor.ReactiveHealthContributor;
import org.springframework.boot.health.contributor.ReactiveHealthIndicator;
import org.springframework.boot.health.contributor.Status;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Makes checks of the health indicators that the properties name. It looks at beans, because
 * Actuator's registries hold our own indicator and so cannot be made before the readiness.
 */
final class IndicatorChecks {
  private final ListableBeanFactory beans;
  private final ReadinessProperties properties;

  IndicatorChecks(ListableBeanFactory beans, ReadinessProperties properties) {
    this.beans = beans;
    this.properties = properties;
  }

  Stream<Check> all() {
    return properties.indicators().stream()
        .map(
            name ->
                Check.probe(name, probe(find(name), ""))
                    .every(properties.every())
                    .timeout(properties.timeout())
                    .failureThreshold(properties.failureThreshold())
                    .successThreshold(properties.successThreshold()));
  }

  private Object find(String path) {
    String[] steps = path.split("/", -1);
    Map<String, String> beanNames = beanNamesByIndicator();
    String beanName = beanNames.get(steps[0]);
    Object found = beanName == null ? null : beans.getBean(beanName);
    for (int i = 1; i < steps.length; i++) {
      found = member(found, steps[i]);
    }
    if (found == null) {
      throw ReadinessProperties.invalid(
          "indicators",
          "names '" + path + "', which is no health indicator. There are " + beanNames.keySet());
    }
    return found;
  }

  private Map<String, String> beanNamesByIndicator() {
    HealthContributorNameGenerator names = HealthContributorNameGenerator.withoutStandardSuffixes();
    Map<String, String> byIndicator = new TreeMap<>();
    Stream.of(HealthContributor.class, ReactiveHealthContributor.class)
        .flatMap(type -> Stream.of(beans.getBeanNamesForType(type)))
        .forEach(bean -> byIndicator.put(names.generateContributorName(bean), bean));
    byIndicator.remove("readinessState"); // It would wait for itself.
    return byIndicator;
  }

  private static @Nullable Object member(@Nullable Object parent, String name) {
    if (parent instanceof CompositeReactiveHealthContributor composite) {
      return composite.getContributor(name);
    }
    return parent instanceof CompositeHealthContributor composite
        ? composite.getContributor(name)
        : null;
  }

  /**
   * A blocking indicator is called as it is, since a check is subscribed on a thread of its own.
   */
  private static Mono<Void> probe(Object contributor, String label) {
    if (contributor instanceof ReactiveHealthIndicator indicator) {
      return judge(Mono.defer(indicator::health), label);
    }
    if (contributor instanceof HealthIndicator indicator) {
      return judge(Mono.fromCallable(indicator::health), label);
    }
    Flux<Mono<Void>> members =
        contributor instanceof CompositeReactiveHealthContributor composite
            ? Flux.fromIterable(composite)
                .map(member -> probe(member.contributor(), label + member.name() + " is "))
            : Flux.fromIterable((CompositeHealthContributor) contributor)
                .map(member -> probe(member.contributor(), label + member.name() + " is "));
    return Flux.concat(members).then();
  }

  private static Mono<Void> judge(Mono<Health> answer, String label) {
    return answer
        .defaultIfEmpty(Health.unknown().build())
        .filter(health -> !health.getStatus().equals(Status.UP))
        .flatMap(
            health -> {
              Object error = health.getDetails().get("error");
              String why = error == null ? "" : ": " + error;
              return Mono.error(new Unhealthy(label + health.getStatus() + why));
            });
  }

  private static final class Unhealthy extends Exception {
    private static final long serialVersionUID = 1L;

    Unhealthy(String message) {
      super(message, null, true, false);
    }
  }
}
