package io.rollcall.reactor.internal.scopes;

import static java.util.Objects.requireNonNull;

import io.rollcall.KeyedMutex;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Any number of parts, of which no two have the same target. */
public record Parts(List<Part> all) implements Claim {
  public static <K> Claim of(KeyedMutex<K> mutex, Collection<? extends K> keys) {
    requireNonNull(mutex, "mutex");
    List<Part> parts = new ArrayList<>();
    for (K key : requireNonNull(keys, "keys")) {
      parts.add(Part.of(mutex, requireNonNull(key, "keys has a null")));
    }
    return merged(parts);
  }

  static Claim merged(List<Part> parts) {
    Map<Part.Target, Part> byTarget = new LinkedHashMap<>();
    parts.forEach(part -> byTarget.merge(part.target(), part, Part::and));
    List<Part> distinct = List.copyOf(byTarget.values());
    return distinct.size() == 1 ? distinct.get(0) : new Parts(distinct);
  }

  @Override
  public String operator() {
    return "Guard.all";
  }

  @Override
  public String noun() {
    return "all of its " + all.size() + " parts";
  }
}
