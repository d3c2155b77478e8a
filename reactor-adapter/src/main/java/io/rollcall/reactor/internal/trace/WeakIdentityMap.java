package io.rollcall.reactor.internal.trace;

import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A concurrent map that neither keeps its keys alive nor runs their code. */
final class WeakIdentityMap<K, V> {
  private static final class Key<K> extends WeakReference<K> {
    private final int hash;

    Key(K key, @Nullable ReferenceQueue<K> queue) {
      super(key, queue);
      this.hash = System.identityHashCode(key);
    }

    @Override
    public int hashCode() {
      return hash;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      K key = get();
      return this == other || (key != null && other instanceof Key<?> that && key == that.get());
    }
  }

  private final ConcurrentHashMap<Reference<? extends K>, V> entries = new ConcurrentHashMap<>();
  private final ReferenceQueue<K> collected = new ReferenceQueue<>();

  @Nullable V get(K key) {
    return entries.get(new Key<>(key, null));
  }

  void put(K key, V value) {
    dropCollected();
    entries.put(new Key<>(key, collected), value);
  }

  V computeIfAbsent(K key, Supplier<V> make) {
    V known = get(key);
    if (known != null) {
      return known;
    }
    dropCollected();
    return entries.computeIfAbsent(new Key<>(key, collected), absent -> make.get());
  }

  void remove(K key) {
    entries.remove(new Key<>(key, null));
  }

  void forEach(BiConsumer<K, V> action) {
    dropCollected();
    entries.forEach(
        (reference, value) -> {
          K key = reference.get();
          if (key != null) {
            action.accept(key, value);
          }
        });
  }

  private void dropCollected() {
    for (var gone = collected.poll(); gone != null; gone = collected.poll()) {
      entries.remove(gone);
    }
  }
}
