package io.rollcall.redis;

import static java.util.Objects.requireNonNull;

import io.lettuce.core.RedisException;
import io.lettuce.core.ScriptOutputType;
import io.rollcall.Handle;
import io.rollcall.reactor.Handles;
import io.rollcall.reactor.Waits;
import java.time.Duration;
import reactor.core.publisher.Mono;

/**
 * A signal in Redis that any process completes or fails, once. Waiters in every process resume,
 * including those that start later.
 *
 * <p>The methods that change it are cold: they act on each subscription. If Redis cannot be reached
 * or does not answer in time, they signal a {@link RedisException}. The change may then have been
 * made or not, and it is safe to try again.
 */
public final class DurableSignal {
  /**
   * ARGV: the value, and its expiry in milliseconds or 0 for none. Returns whether it was first.
   */
  private static final String SETTLE =
      """
      if redis.call('EXISTS', KEYS[1]) == 1 then return 0 end
      redis.call('SET', KEYS[1], ARGV[1])
      if ARGV[2] ~= '0' then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end
      redis.call('PUBLISH', KEYS[1], '')
      return 1
      """;

  private final String name;
  private final String key;
  private final Link link;
  private final Watches watches;

  DurableSignal(String name, String key, Link link, Watches watches) {
    this.name = name;
    this.key = key;
    this.link = link;
    this.watches = watches;
  }

  /**
   * Returns the handle to wait on. It is signaled when the signal is completed, and fails with a
   * {@link SignalFailedException} when it is failed. While Redis cannot be reached, a wait goes on
   * until its own deadline. Each wait asks Redis, so a probe with a zero timeout always says no.
   */
  public Handle handle() {
    return Handles.of(
        watches
            .observe(
                key,
                SignalView.class,
                () -> new SignalView(name, key),
                view -> Waits.await(view.outcome))
            .then());
  }

  /** Completes the signal for good. Emits false, and does nothing, if it was settled already. */
  public Mono<Boolean> complete() {
    return settle(SignalView.COMPLETED, 0);
  }

  /** As {@link #complete()}, but Redis deletes the signal after the expiry. */
  public Mono<Boolean> complete(Duration expiry) {
    return settle(SignalView.COMPLETED, millis(expiry));
  }

  /** Fails the signal for good. Emits false, and does nothing, if it was settled already. */
  public Mono<Boolean> fail(String reason) {
    return settle(SignalView.FAILED + requireNonNull(reason, "reason"), 0);
  }

  /** As {@link #fail(String)}, but Redis deletes the signal after the expiry. */
  public Mono<Boolean> fail(String reason, Duration expiry) {
    return settle(SignalView.FAILED + requireNonNull(reason, "reason"), millis(expiry));
  }

  /**
   * Makes the signal pending again, and emits whether it was settled. A waiter that has not read it
   * by then goes on waiting.
   */
  public Mono<Boolean> delete() {
    return link.once(redis -> redis.commands().del(key)).map(deleted -> deleted == 1);
  }

  @Override
  public String toString() {
    return "DurableSignal[" + key + "]";
  }

  private Mono<Boolean> settle(String value, long expiryMillis) {
    return link.once(
        redis -> redis.<Boolean>eval(SETTLE, ScriptOutputType.BOOLEAN, key, value, expiryMillis));
  }

  private static long millis(Duration expiry) {
    return Durations.check(expiry, "expiry").toMillis();
  }
}
