package io.rollcall.examples.services.shop;

import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.AsyncCloseable;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.async.RedisAsyncCommands;
import io.lettuce.core.codec.StringCodec;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Mono;

/** The upstream's price list, kept in Redis. */
final class PriceCache {
  private static final String KEY = "prices";

  private final Mono<StatefulRedisConnection<String, String>> connection;
  private final Mono<String> fetch;

  PriceCache(RedisClient client, RedisURI redis, URI upstream) {
    connection =
        Mono.fromFuture(
                () -> client.connectAsync(StringCodec.UTF8, redis).toCompletableFuture(), true)
            .doOnDiscard(AsyncCloseable.class, PriceCache::close) // If it came too late.
            .cacheInvalidateIf(PriceCache::closeIfBroken);
    fetch = WebClient.create().get().uri(upstream).retrieve().bodyToMono(String.class);
  }

  Mono<String> ping() {
    return send(RedisAsyncCommands::ping);
  }

  Mono<String> fill() {
    return fetch
        .timeout(Duration.ofSeconds(5))
        .flatMap(prices -> send(redis -> redis.set(KEY, prices)));
  }

  Mono<String> prices() {
    return send(redis -> redis.get(KEY));
  }

  private Mono<String> send(
      Function<RedisAsyncCommands<String, String>, CompletionStage<String>> command) {
    return connection.flatMap(open -> Mono.fromCompletionStage(command.apply(open.async())));
  }

  /** A new connection fails or works at once, where Lettuce's own reconnection backs off. */
  private static boolean closeIfBroken(StatefulRedisConnection<String, String> cached) {
    boolean broken = !cached.isOpen();
    if (broken) {
      close(cached);
    }
    return broken;
  }

  private static void close(AsyncCloseable connection) {
    var unused = connection.closeAsync();
  }
}
