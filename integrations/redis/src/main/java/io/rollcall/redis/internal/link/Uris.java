package io.rollcall.redis.internal.link;

import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.codec.RedisCodec;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * Finds where a client points. Lettuce has no public accessor for that, and without the URI a
 * connection can be given neither a shorter timeout nor another server.
 */
final class Uris {
  /** Stands for the URI of a client that does not show it. Such a client connects by itself. */
  static final RedisURI UNKNOWN = new RedisURI();

  private Uris() {}

  static RedisURI of(RedisClient client) {
    try {
      Field field = RedisClient.class.getDeclaredField("redisURI");
      field.setAccessible(true);
      return field.get(client) instanceof RedisURI uri && !connectsItsOwnWay(client)
          ? uri
          : UNKNOWN;
    } catch (ReflectiveOperationException | RuntimeException hidden) {
      return UNKNOWN;
    }
  }

  static List<RedisURI> seedsOf(RedisClusterClient client) {
    try {
      Method method = RedisClusterClient.class.getDeclaredMethod("getInitialUris");
      method.setAccessible(true);
      List<RedisURI> seeds = new ArrayList<>();
      ((Iterable<?>) method.invoke(client)).forEach(seed -> seeds.add((RedisURI) seed));
      return seeds;
    } catch (ReflectiveOperationException | RuntimeException hidden) {
      throw Failure.unreachable("the cluster", "this RedisClusterClient does not show its URIs");
    }
  }

  /** Returns another server's URI, with the credentials and the other settings of the model. */
  static RedisURI at(RedisURI model, String host, int port) {
    return RedisURI.builder(model).withHost(host).withPort(port).build();
  }

  static RedisURI withTimeout(RedisURI uri, Duration timeout) {
    return RedisURI.builder(uri).withTimeout(timeout).build();
  }

  /** Returns a name for the log. Unlike the URI's own text, it has no credentials. */
  static String nameOf(RedisURI uri) {
    if (uri.getSocket() != null) {
      return uri.getSocket();
    }
    return uri.getHost() == null ? "the client's server" : uri.getHost() + ":" + uri.getPort();
  }

  /** A subclass or a proxy may lead anywhere, whatever its field says. */
  private static boolean connectsItsOwnWay(RedisClient client) throws NoSuchMethodException {
    return client.getClass().getMethod("connect", RedisCodec.class).getDeclaringClass()
        != RedisClient.class;
  }
}
