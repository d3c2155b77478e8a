package io.rollcall.reactor.internal.scopes;

import static java.util.Objects.requireNonNull;

import io.rollcall.AsyncMutex;
import io.rollcall.AsyncSemaphore;
import io.rollcall.Handle;
import io.rollcall.KeyedMutex;

/** What a scope acquires. The claims of scopes on the same lock are equal. */
public sealed interface Claim {
  static Claim of(AsyncMutex mutex) {
    return new OfMutex(requireNonNull(mutex, "mutex"));
  }

  static <K> Claim of(KeyedMutex<K> mutex, K key) {
    return new OfKey<>(requireNonNull(mutex, "mutex"), requireNonNull(key, "key"));
  }

  static Claim of(AsyncSemaphore semaphore, int permits) {
    Handle handle = requireNonNull(semaphore, "semaphore").permits(permits);
    return new OfPermits(handle, permits == 1 ? "withPermit" : "withPermits");
  }

  Handle handleFor(Object owner);

  /** Returns the name of the scope's operator. */
  default String operator() {
    return "withLock";
  }

  /** Returns whether nested scopes share it, as they do a lock and do not permits. */
  default boolean isLock() {
    return !(this instanceof OfPermits);
  }

  record OfMutex(AsyncMutex mutex) implements Claim {
    @Override
    public Handle handleFor(Object owner) {
      return mutex.lockFor(owner);
    }
  }

  record OfKey<K>(KeyedMutex<K> mutex, K key) implements Claim {
    @Override
    public Handle handleFor(Object owner) {
      return mutex.lockFor(key, owner);
    }
  }

  record OfPermits(Handle permits, String operator) implements Claim {
    @Override
    public Handle handleFor(Object owner) {
      return permits;
    }
  }
}
