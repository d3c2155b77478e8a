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
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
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
   * Returns the given beans and the declared checks, but for those that a parent context has made
   * of the same properties.
   *
   * @param inherited the names of the parent's checks
   */
  List<Check> with(List<Check> beans, Set<String> inherited) {
    Set<String> names = new HashSet<>(beans.stream().map(Check::name).toList());
    names.addAll(properties.indicators());
    for (String name : properties.checks().keySet()) {
      if (!names.add(name)) {
        throw invalid("checks." + name, "has the name of another check");
      }
    }
    names.addAll(inherited);
    List<Check> checks = new ArrayList<>(beans);
    for (String name : properties.indicators()) {
      if (!inherited.contains(name)) {
        checks.add(withDefaults(indicator(name, name, "indicators")));
      }
    }
    properties
        .checks()
        .forEach(
            (name, declared) -> {
              if (!inherited.contains(name)) {
                checks.add(checkOf(name, declared, names));
              }
            });
    return checks;
  }

  private Check checkOf(String name, DeclaredCheck declared, Set<String> known) {
    String prefix = "checks." + name;
    for (String other : declared.after()) {
      if (!known.contains(other)) {
        throw invalid(prefix + ".after", "names '" + other + "', which is no check");
      }
    }
    Check check =
        declared.indicator() != null
            ? indicator(name, declared.indicator(), prefix + ".indicator")
            : Check.probe(name, probeOf(declared, prefix));
    return (declared.optional() ? check.optional() : check)
        .every(requireNonNullElse(declared.every(), properties.every()))
        .timeout(requireNonNullElse(declared.timeout(), properties.timeout()))
        .failureThreshold(
            requireNonNullElse(declared.failureThreshold(), properties.failureThreshold()))
        .successThreshold(
            requireNonNullElse(declared.successThreshold(), properties.successThreshold()))
        .after(declared.after().toArray(String[]::new));
  }

  private Check withDefaults(Check check) {
    return check
        .every(properties.every())
        .timeout(properties.timeout())
        .failureThreshold(properties.failureThreshold())
        .successThreshold(properties.successThreshold());
  }

  /** Actuator never interrupts an indicator, so none is written to survive that. */
  private Check indicator(String name, String path, String property) {
    return Check.probe(name, indicators.probe(path, property)).uninterrupted();
  }

  private static Mono<Void> probeOf(DeclaredCheck declared, String prefix) {
    String tcp = declared.tcp();
    String property = prefix + (tcp != null ? ".tcp" : ".http");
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
