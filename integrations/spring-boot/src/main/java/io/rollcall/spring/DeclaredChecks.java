package io.rollcall.spring;

import static io.rollcall.spring.ReadinessProperties.invalid;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.rollcall.reactor.readiness.Check;
import io.rollcall.reactor.readiness.Probes;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ListableBeanFactory;
import reactor.core.publisher.Mono;

/**
 * Makes checks of what the properties declare. No error quotes an address, which may hold a secret.
 */
final class DeclaredChecks {
  private static final Pattern HOST_AND_PORT =
      Pattern.compile("(\\[[\\w:.%]+]|[\\w.-]+):(\\d{1,9})");

  private final ReadinessProperties properties;
  private final Indicators indicators;

  DeclaredChecks(ReadinessProperties properties, ListableBeanFactory beans) {
    this.properties = properties;
    this.indicators = new Indicators(beans);
  }

  /**
   * Returns the given beans, and then the declared checks.
   *
   * @param present the names of the checks that other contexts of the family have added
   * @param parent the parent context's properties, whose checks are among those
   */
  List<Check> appendTo(
      List<Check> beans, Set<String> present, @Nullable ReadinessProperties parent) {
    Set<String> names = new HashSet<>(present);
    beans.forEach(bean -> names.add(bean.name()));
    List<Check> checks = new ArrayList<>(beans);
    for (String name : properties.indicators()) {
      if (parent == null || !parent.indicators().contains(name)) {
        requireNew(name, names, "indicators");
        checks.add(checkOf(name, DeclaredCheck.ofIndicator(name), "indicators"));
      }
    }
    Map<String, DeclaredCheck> own = new LinkedHashMap<>(properties.checks());
    if (parent != null) {
      own.entrySet().removeAll(parent.checks().entrySet());
    }
    own.keySet().forEach(name -> requireNew(name, names, "checks." + name));
    own.forEach(
        (name, declared) -> {
          requireKnown(declared.after(), names, "checks." + name + ".after");
          checks.add(checkOf(name, declared, "checks." + name + "." + declared.kind()));
        });
    return checks;
  }

  private static void requireNew(String name, Set<String> names, String property) {
    if (!names.add(name)) {
      throw invalid(property, "cannot be used: there is already a check named '" + name + "'");
    }
  }

  private static void requireKnown(List<String> after, Set<String> names, String property) {
    for (String other : after) {
      if (!names.contains(other)) {
        throw invalid(property, "names '" + other + "', which is no check");
      }
    }
  }

  private Check checkOf(String name, DeclaredCheck declared, String property) {
    Check check =
        declared.indicator() != null
            ? indicator(name, declared.indicator(), property)
            : Check.probe(name, probeOf(declared, property));
    return (declared.optional() ? check.optional() : check)
        .every(requireNonNullElse(declared.every(), properties.every()))
        .timeout(requireNonNullElse(declared.timeout(), properties.timeout()))
        .failureThreshold(
            requireNonNullElse(declared.failureThreshold(), properties.failureThreshold()))
        .successThreshold(
            requireNonNullElse(declared.successThreshold(), properties.successThreshold()))
        .after(declared.after().toArray(String[]::new));
  }

  /** Actuator never interrupts an indicator, so none is written to survive that. */
  private Check indicator(String name, String path, String property) {
    return Check.probe(name, indicators.probe(path, property)).uninterrupted();
  }

  private static Mono<Void> probeOf(DeclaredCheck declared, String property) {
    String tcp = declared.tcp();
    try {
      return tcp != null ? tcp(tcp) : Probes.http(new URI(requireNonNull(declared.http()).strip()));
    } catch (URISyntaxException e) {
      throw invalid(property, "is no URL: " + e.getReason());
    } catch (IllegalArgumentException e) {
      throw invalid(property, "is not valid: " + e.getMessage());
    }
  }

  private static Mono<Void> tcp(String address) {
    Matcher parts = HOST_AND_PORT.matcher(address.strip());
    if (!parts.matches()) {
      throw new IllegalArgumentException("it must be host:port");
    }
    return Probes.tcp(parts.group(1), Integer.parseInt(parts.group(2)));
  }
}
