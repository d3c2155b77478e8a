package io.rollcall.reactor.internal.trace;

import io.rollcall.reactor.internal.Text;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The holds of one lock, semaphore or limiter. It has only text, so it keeps nothing else alive.
 */
public final class Ledger {
  /** Stands for a key. The hash tells most keys apart whose text is the same. */
  public record Key(@Nullable String text, int hash) {
    private static final Key NONE = new Key(null, 0);

    public static Key of(@Nullable Object key) {
      return key == null ? NONE : new Key(Text.brief(key), key.hashCode());
    }
  }

  /** One hold. Two are never equal. */
  public static final class Entry {
    public final Key key;
    public final String mode;
    public final String holder;
    public final String site;
    public final long sinceNanos = Tracing.now();
    public final long order = Tracing.next();

    public Entry(Key key, String mode, String holder, String site) {
      this.key = key;
      this.mode = mode;
      this.holder = holder;
      this.site = site;
    }
  }

  /**
   * A key's holds are changed only inside a compute, so none is added to a set that was dropped.
   */
  private final ConcurrentHashMap<Key, Set<Entry>> byKey = new ConcurrentHashMap<>();

  public void add(Entry entry) {
    byKey.compute(
        entry.key,
        (key, present) -> {
          Set<Entry> entries = present != null ? present : ConcurrentHashMap.newKeySet(1);
          entries.add(entry);
          return entries;
        });
  }

  public void remove(Entry entry) {
    byKey.computeIfPresent(
        entry.key, (key, entries) -> entries.remove(entry) && entries.isEmpty() ? null : entries);
  }

  public Set<Entry> of(Key key) {
    return byKey.getOrDefault(key, Set.of());
  }

  Stream<Entry> all() {
    return byKey.values().stream().flatMap(Set::stream);
  }
}
