package io.rollcall.examples.services.shop;

import io.rollcall.localredis.LocalRedis;
import java.util.concurrent.Callable;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** The shop's one page, and switches with which to break and mend its dependencies. */
@RestController
final class ShopController {
  private final PriceCache cache;
  private final LocalRedis redis;
  private final Upstream upstream;

  ShopController(PriceCache cache, LocalRedis redis, Upstream upstream) {
    this.cache = cache;
    this.redis = redis;
    this.upstream = upstream;
  }

  @GetMapping("/prices")
  Mono<String> prices() {
    return cache.prices();
  }

  @PostMapping("/redis/stop")
  Mono<String> stopRedis() {
    return blocking(
        () -> {
          redis.close();
          return "Redis has stopped\n";
        });
  }

  @PostMapping("/redis/start")
  Mono<String> startRedis() {
    return blocking(
        () -> {
          redis.start();
          return "Redis has started\n";
        });
  }

  @PostMapping("/upstream/hang")
  String hangUpstream() {
    upstream.answering.reset();
    return "The upstream hangs\n";
  }

  @PostMapping("/upstream/resume")
  String resumeUpstream() {
    upstream.answering.set();
    return "The upstream answers\n";
  }

  private static Mono<String> blocking(Callable<String> work) {
    return Mono.fromCallable(work).subscribeOn(Schedulers.boundedElastic());
  }
}
