package io.rollcall.examples.services.shop;

import io.lettuce.core.RedisClient;
import io.rollcall.localredis.LocalRedis;
import io.rollcall.reactor.Handles;
import io.rollcall.reactor.readiness.Check;
import io.rollcall.reactor.readiness.Probes;
import java.time.Duration;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import reactor.util.retry.Retry;

/**
 * Serves a price list that it fetches from an upstream and caches in Redis. It takes traffic only
 * while both are there and the cache is warm.
 */
@SpringBootApplication(proxyBeanMethods = false)
public class Shop {
  public static void main(String[] args) {
    SpringApplication.run(Shop.class, args);
  }

  // docs: begin
  @Bean
  Check redis(PriceCache cache) {
    return Check.probe("redis", cache.ping()).every(Duration.ofMillis(500)).failureThreshold(2);
  }

  @Bean
  Check upstream(Upstream server) {
    return Check.probe("upstream", Probes.http(server.uri())).failureThreshold(2);
  }

  @Bean
  Check warmUp(PriceCache cache) {
    Retry untilDone = Retry.fixedDelay(Long.MAX_VALUE, Duration.ofSeconds(1));
    return Check.signal("cache", Handles.of(cache.fill().retryWhen(untilDone)))
        .after("redis", "upstream");
  }

  // docs: end

  @Bean
  LocalRedis redisServer(@Value("${shop.start-redis:true}") boolean start) {
    LocalRedis server = new LocalRedis();
    if (start) {
      server.start();
    }
    return server;
  }

  @Bean
  Upstream upstreamServer() {
    return new Upstream();
  }

  @Bean
  RedisClient redisClient(LocalRedis server) {
    return RedisClient.create(server.uri());
  }

  @Bean
  PriceCache priceCache(RedisClient client, LocalRedis server, Upstream upstream) {
    return new PriceCache(client, server.uri(), upstream.uri());
  }
}
