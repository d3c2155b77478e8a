package io.rollcall.redis.internal.link;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulConnection;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import java.time.Duration;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Opens connections to single servers, with the resources and options of the user's client. */
final class Dialer {
  /** So that our deadline comes first, and Lettuce's only closes the socket. */
  private static final Duration MARGIN = Duration.ofMillis(100);

  private static final int MOST_IN_A_LANE = 128;

  private final Supplier<? extends AbstractRedisClient> clients;
  private final Duration timeout;

  // Guarded by this. A cluster client opens no plain connections, so it gets a stand-in that does.
  private @Nullable RedisClient standIn;
  private boolean closed;

  Dialer(Supplier<? extends AbstractRedisClient> clients, Duration timeout) {
    this.clients = clients;
    this.timeout = timeout;
  }

  AbstractRedisClient client() {
    AbstractRedisClient client;
    try {
      client = clients.get();
    } catch (RuntimeException e) {
      throw noClient("asking for it threw " + e.getClass().getSimpleName());
    }
    if (client instanceof RedisClient || client instanceof RedisClusterClient) {
      return client;
    }
    throw noClient("it is neither a RedisClient nor a RedisClusterClient");
  }

  /**
   * Returns how many commands each lane of a connection may have in flight. All lanes must fit the
   * client's queue, even if each command comes with an ASKING.
   */
  int window() {
    int queue = client().getOptions().getRequestQueueSize();
    return Math.max(1, Math.min(MOST_IN_A_LANE, queue / (2 * Lane.values().length + 1)));
  }

  /** This may block, as may {@link #subscriber}. */
  CompletionStage<StatefulRedisConnection<String, String>> commander(RedisURI uri, boolean cold) {
    RedisClient client = plainClient();
    return isOpaque(uri)
        ? completedFuture(client.connect(StringCodec.UTF8))
        : client
            .connectAsync(StringCodec.UTF8, impatient(uri, cold))
            .thenApply(connection -> patient(connection, uri));
  }

  CompletionStage<StatefulRedisPubSubConnection<String, String>> subscriber(
      RedisURI uri, boolean cold) {
    RedisClient client = plainClient();
    return isOpaque(uri)
        ? completedFuture(client.connectPubSub(StringCodec.UTF8))
        : client
            .connectPubSubAsync(StringCodec.UTF8, impatient(uri, cold))
            .thenApply(connection -> patient(connection, uri));
  }

  synchronized void close() {
    closed = true;
    dropStandIn();
  }

  private RedisClient plainClient() {
    AbstractRedisClient client = client();
    return client instanceof RedisClient plain ? plain : standInFor(client);
  }

  @SuppressWarnings("ReferenceEquality")
  private synchronized RedisClient standInFor(AbstractRedisClient cluster) {
    if (closed) {
      throw Link.closed();
    }
    if (standIn == null || standIn.getResources() != cluster.getResources()) {
      dropStandIn();
      standIn = RedisClient.create(cluster.getResources());
    }
    standIn.setOptions(cluster.getOptions());
    return standIn;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // There is nothing to do if it fails.
  private void dropStandIn() {
    if (standIn != null) {
      standIn.shutdownAsync();
      standIn = null;
    }
  }

  private static boolean isOpaque(RedisURI uri) {
    return uri.getHost() == null && uri.getSocket() == null;
  }

  /** Lettuce gives a connection attempt the timeout of its URI, which is a minute by default. */
  private RedisURI impatient(RedisURI uri, boolean cold) {
    Duration ours = timeout.plus(cold ? Deadline.MOST_FOR_LOADING : MARGIN);
    boolean theirsIsShorter = !uri.getTimeout().isZero() && uri.getTimeout().compareTo(ours) < 0;
    return theirsIsShorter ? uri : Uris.withTimeout(uri, ours);
  }

  private static <C extends StatefulConnection<String, String>> C patient(
      C connection, RedisURI uri) {
    connection.setTimeout(uri.getTimeout());
    return connection;
  }

  private static Failure noClient(String why) {
    return Failure.unreachable("the client's server", "there is no client, as " + why);
  }
}
