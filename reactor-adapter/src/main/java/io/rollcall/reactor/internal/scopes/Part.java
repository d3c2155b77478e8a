package io.rollcall.reactor.internal.scopes;

import static java.util.Objects.requireNonNull;

import io.rollcall.AsyncLimiter;
import io.rollcall.AsyncMutex;
import io.rollcall.AsyncReadWriteLock;
import io.rollcall.AsyncSemaphore;
import io.rollcall.Handle;
import io.rollcall.KeyedLimiter;
import io.rollcall.KeyedMutex;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One lock, or permits of one source. */
public sealed interface Part extends Claim {
  static Part of(AsyncMutex mutex) {
    return new OfMutex(requireNonNull(mutex, "mutex"));
  }

  static <K> Part of(KeyedMutex<K> mutex, K key) {
    return new OfKey<>(requireNonNull(mutex, "mutex"), requireNonNull(key, "key"));
  }

  static Part of(AsyncReadWriteLock lock, boolean shared) {
    return new OfReadWrite(requireNonNull(lock, "lock"), shared);
  }

  static Part of(AsyncSemaphore semaphore, int permits) {
    Handle handle = requireNonNull(semaphore, "semaphore").permits(permits);
    return new OfPermits(semaphore, null, permits, handle);
  }

  static Part of(AsyncLimiter limiter, int permits) {
    Handle handle = requireNonNull(limiter, "limiter").permits(permits);
    return new OfPermits(limiter, null, permits, handle);
  }

  static <K> Part of(KeyedLimiter<K> limiter, K key, int permits) {
    Handle handle = requireNonNull(limiter, "limiter").permitsFor(key, permits);
    return new OfPermits(limiter, key, permits, handle);
  }

  /** Returns the lock, the semaphore or the limiter. */
  Object source();

  default @Nullable Object key() {
    return null;
  }

  Handle handleFor(Object owner);

  /** Returns whether nested scopes share it, as they do a lock and do not permits. */
  default boolean isLock() {
    return true;
  }

  /** Returns whether it is a lock that is held for reading. */
  default boolean shared() {
    return false;
  }

  /** Returns the one part that does for this and another of the same source and key. */
  default Part and(Part other) {
    return shared() ? other : this;
  }

  default boolean hasTargetOf(Part other) {
    return source() == other.source() && Objects.equals(key(), other.key());
  }

  /** Returns how it is held, as the end of its name. */
  default String mode() {
    return "";
  }

  @Override
  default List<Part> parts() {
    return List.of(this);
  }

  @Override
  default String operator() {
    return "withLock";
  }

  @Override
  default String noun() {
    return isLock() ? "the lock" : "its permits";
  }

  record OfMutex(AsyncMutex source) implements Part {
    @Override
    public Handle handleFor(Object owner) {
      return source.lockFor(owner);
    }
  }

  record OfKey<K>(KeyedMutex<K> source, K key) implements Part {
    @Override
    public Handle handleFor(Object owner) {
      return source.lockFor(key, owner);
    }
  }

  record OfReadWrite(AsyncReadWriteLock source, boolean shared) implements Part {
    @Override
    public Handle handleFor(Object owner) {
      return shared ? source.readLock() : source.writeLock();
    }

    @Override
    public String mode() {
      return shared ? " (read)" : " (write)";
    }

    @Override
    public String operator() {
      return shared ? "Guard.read" : "Guard.write";
    }
  }

  record OfPermits(Object source, @Nullable Object key, int count, Handle permits) implements Part {
    @Override
    public Handle handleFor(Object owner) {
      return permits;
    }

    @Override
    public boolean isLock() {
      return false;
    }

    @Override
    @SuppressWarnings("unchecked") // The key is one that the limiter has accepted.
    public Part and(Part other) {
      int sum = count + ((OfPermits) other).count;
      if (sum < 0) {
        throw new IllegalArgumentException("parts add up to more than 2147483647 permits");
      }
      if (key != null) {
        return of((KeyedLimiter<Object>) source, key, sum);
      }
      return source instanceof AsyncLimiter limiter
          ? of(limiter, sum)
          : of((AsyncSemaphore) source, sum);
    }

    @Override
    public String mode() {
      return count == 1 ? "" : " (" + count + " permits)";
    }

    @Override
    public String operator() {
      return count == 1 ? "withPermit" : "withPermits";
    }
  }
}
