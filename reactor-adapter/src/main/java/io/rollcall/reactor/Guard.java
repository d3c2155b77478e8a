package io.rollcall.reactor;

import static java.util.Objects.requireNonNull;

import io.rollcall.AsyncMutex;
import io.rollcall.AsyncSemaphore;
import io.rollcall.Handle;
import io.rollcall.KeyedMutex;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What a scope acquires.
 *
 * @param operator the name of the scope's operator
 * @param lock equal for scopes on the same lock, or null for permits, which nesting does not share
 * @param handles gives the handle for an owner
 */
record Guard(String operator, @Nullable Object lock, Function<Object, Handle> handles) {
  private record Key(KeyedMutex<?> mutex, Object key) {}

  static Guard of(AsyncMutex mutex) {
    return new Guard("withLock", requireNonNull(mutex, "mutex"), mutex::lockFor);
  }

  static <K> Guard of(KeyedMutex<K> mutex, K key) {
    Key lock = new Key(requireNonNull(mutex, "mutex"), requireNonNull(key, "key"));
    return new Guard("withLock", lock, owner -> mutex.lockFor(key, owner));
  }

  static Guard of(AsyncSemaphore semaphore, int permits) {
    Handle handle = requireNonNull(semaphore, "semaphore").permits(permits);
    return new Guard(permits == 1 ? "withPermit" : "withPermits", null, owner -> handle);
  }
}
