package io.rollcall.redis;

import static java.util.Objects.requireNonNull;

import io.lettuce.core.RedisClient;
import java.time.Duration;
import reactor.core.publisher.Mono;

/**
 * This process's view of the signals that a fleet shares. Processes that use the same Redis
 * database and key prefix see the same {@link DurableSignal}s and {@link Presence}.
 *
 * <p>Redis holds the truth. A published message is only a hint to read it, and a watched name is
 * also read after each reconnect and on a slow timer. A fleet opens two connections when first
 * needed, and replaces them by itself when they fail or go silent.
 *
 * <p>This class is thread-safe. Waiters resume on Lettuce's I/O threads, so never block in one.
 */
public final class Fleet implements AutoCloseable {
  private static final Duration DEFAULT_REFRESH = Duration.ofSeconds(2);
  private static final Duration DEFAULT_TIMEOUT = Duration.ofSeconds(3);

  private final Keys keys;
  private final Link link;
  private final Watches watches;
  private final Announcements announcements;

  private Fleet(RedisClient client, String keyPrefix, Duration refresh, Duration timeout) {
    this.keys = new Keys(keyPrefix);
    this.link = new Link(requireNonNull(client, "client"), Durations.check(timeout, "timeout"));
    this.watches = new Watches(link, Durations.check(refresh, "refresh"));
    this.announcements = new Announcements(link, timeout);
  }

  /**
   * Creates one with a refresh of 2 s and a timeout of 3 s. It does not connect yet.
   *
   * @param client a client that was created with the server's URI. It stays the caller's to shut
   *     down, after {@link #close}.
   * @param keyPrefix the start of every key and channel, such as the application's name
   */
  public static Fleet create(RedisClient client, String keyPrefix) {
    return create(client, keyPrefix, DEFAULT_REFRESH, DEFAULT_TIMEOUT);
  }

  /**
   * As {@link #create(RedisClient, String)}. A connection that goes silent is noticed within the
   * sum of the two times.
   *
   * @param refresh how often a watched name is read when there is no hint
   * @param timeout how long Redis may take to connect, or to answer a command
   * @throws IllegalArgumentException if the prefix is empty, or a time is not from 1 ms to 100
   *     years
   */
  public static Fleet create(
      RedisClient client, String keyPrefix, Duration refresh, Duration timeout) {
    return new Fleet(client, keyPrefix, refresh, timeout);
  }

  /**
   * Returns the durable signal of that name, which is any text but the empty one. It costs nothing.
   */
  public DurableSignal signal(String name) {
    return new DurableSignal(name, keys.signal(name), link, watches);
  }

  /**
   * Returns the presence of that service, whose name is any text but the empty one. It costs
   * nothing.
   */
  public Presence presence(String service) {
    return new Presence(service, keys.presence(service), watches, announcements);
  }

  /**
   * Withdraws this process's announcements, as {@link Announcement#close} does, and closes the
   * connections. Pending and later waits fail with an {@link IllegalStateException}.
   */
  @Override
  public void close() {
    watches.close();
    announcements.closeAll(Mono.defer(link::close));
  }

  static IllegalStateException closed() {
    return new IllegalStateException("the Fleet is closed");
  }
}
