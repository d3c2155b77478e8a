package io.rollcall.reactor;

import io.rollcall.AsyncLimiter;
import io.rollcall.AsyncMutex;
import io.rollcall.AsyncReadWriteLock;
import io.rollcall.AsyncSemaphore;
import io.rollcall.KeyedLimiter;
import io.rollcall.KeyedMutex;
import io.rollcall.WaitRejectedException;
import io.rollcall.reactor.internal.scopes.Part;
import io.rollcall.reactor.internal.scopes.Parts;
import io.rollcall.reactor.internal.scopes.Scoping;
import java.time.Duration;
import java.util.Collection;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * What a scope holds while its body runs. A guard is an immutable description, to keep in a field
 * and use again: each setting returns a new one. {@link Locks} is shorthand for the simple ones,
 * and all that it promises of timing, threads, cancellation and nesting holds here too. Do not
 * implement this.
 *
 * <p>If a limiter refuses a scope, its {@link WaitRejectedException} is the scope's error, and the
 * body is not subscribed. A negative number of permits is an {@link IllegalArgumentException}.
 */
public interface Guard {
  /** Holds the mutex. */
  static Guard lock(AsyncMutex mutex) {
    return Scoping.of(Part.of(mutex));
  }

  /** Holds the key's lock. */
  static <K> Guard lock(KeyedMutex<K> mutex, K key) {
    return Scoping.of(Part.of(mutex, key));
  }

  /** Holds the lock of each key, under the rules of {@link #all}. The keys are copied. */
  static <K> Guard lockAll(KeyedMutex<K> mutex, Collection<? extends K> keys) {
    return Scoping.of(Parts.of(mutex, keys));
  }

  /**
   * Holds the lock for reading. Inside a read or a write of the same lock it never waits for a
   * stranger, not even for a queued writer.
   */
  static Guard read(AsyncReadWriteLock lock) {
    return Scoping.of(Part.of(lock, true));
  }

  /**
   * Holds the lock for writing. The scopes nested in it share and exclude each other as they would
   * outside. Inside a read of the same lock it would wait for itself, so it fails at once with an
   * {@link IllegalStateException}.
   */
  static Guard write(AsyncReadWriteLock lock) {
    return Scoping.of(Part.of(lock, false));
  }

  /** Holds one permit. */
  static Guard permit(AsyncSemaphore semaphore) {
    return permits(semaphore, 1);
  }

  /** Holds one permit. */
  static Guard permit(AsyncLimiter limiter) {
    return permits(limiter, 1);
  }

  /** Holds one of the key's permits. */
  static <K> Guard permit(KeyedLimiter<K> limiter, K key) {
    return permits(limiter, key, 1);
  }

  /** Holds that many permits, which are taken all at once. */
  static Guard permits(AsyncSemaphore semaphore, int permits) {
    return Scoping.of(Part.of(semaphore, permits));
  }

  /** Holds that many permits, which are taken all at once. */
  static Guard permits(AsyncLimiter limiter, int permits) {
    return Scoping.of(Part.of(limiter, permits));
  }

  /** Holds that many of the key's permits, which are taken all at once. */
  static <K> Guard permits(KeyedLimiter<K> limiter, K key, int permits) {
    return Scoping.of(Part.of(limiter, key, permits));
  }

  /**
   * Gives the body everything or nothing, under one timeout. A lock that is named twice is taken
   * once, for writing if either says so. Permits of one source and key add up, and are taken at
   * once.
   *
   * <p>The parts are taken in one order that all callers share, so such guards cannot deadlock each
   * other. That order is unspecified, and earlier parts are held while later ones are awaited. So
   * it does not protect guards that are nested by hand: take everything in one guard.
   *
   * @throws IllegalArgumentException if a part has settings of its own
   */
  static Guard all(Guard... parts) {
    return Scoping.all(parts);
  }

  /**
   * Gives up waiting after the timeout, with an {@link AcquireTimeoutException}. It covers the
   * acquisition alone, and zero or less means "try".
   */
  Guard timeout(Duration timeout);

  /**
   * Lets a body that has started run to its end when the scope is cancelled, and holds on until
   * then. This is for what must not be abandoned: a blocking call, a transaction. A scope that
   * still waits leaves the queue as usual.
   *
   * <p>After the cancellation the body's values are discarded, and its error goes to Reactor's
   * {@code onErrorDropped}. A {@code Flux} then gets unbounded demand, so it must be finite.
   */
  Guard finishOnCancel();

  /**
   * Names the scopes, for their timeouts and for diagnostics. A name may become a meter's tag, so
   * keep keys out of it.
   *
   * @throws IllegalArgumentException if it is blank
   */
  Guard named(String name);

  /** Returns the body in a scope, as in {@code mono.transform(guard::run)}. */
  <T> Mono<T> run(Mono<T> body);

  /** Returns the body in a scope that holds until the {@code Flux} ends. */
  <T> Flux<T> runMany(Flux<T> body);
}
