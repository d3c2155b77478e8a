package io.rollcall.benchmarks;

import io.lettuce.core.RedisClient;
import io.rollcall.Handle;
import io.rollcall.localredis.LocalRedis;
import io.rollcall.reactor.Waits;
import io.rollcall.redis.Fleet;
import java.time.Duration;
import java.util.Locale;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/** What idle names cost at the default refresh, on one Redis server on loopback. */
public final class ManyNames {
  private static final int SECONDS = 10;

  private ManyNames() {}

  public static void main(String[] args) throws InterruptedException {
    System.out.println(
        "| Watched | Commands sent a second | Run in Redis | Processors used | Connections made |");
    System.out.println("|---|--:|--:|--:|--:|");
    for (int names : new int[] {10_000, 100_000}) {
      measure("signals", names, (fleet, name) -> fleet.signal(name).handle());
    }
    measure("services", 10_000, (fleet, name) -> fleet.presence(name).atLeast(1));
  }

  private static void measure(String kind, int names, BiFunction<Fleet, String, Handle> handle)
      throws InterruptedException {
    try (LocalRedis server = LocalRedis.started();
        RedisClient client = RedisClient.create(server.uri());
        Fleet fleet = Fleet.create(client, "bench")) {
      long connections = server.stat("total_connections_received");
      for (int i = 0; i < names; i++) {
        Waits.await(handle.apply(fleet, "name-" + i)).onErrorComplete().subscribe();
      }
      Thread.sleep(2 * SECONDS * 1_000L);
      long sent = sent(server);
      long run = server.stat("total_commands_processed");
      Duration cpu = cpu();
      Thread.sleep(SECONDS * 1_000L);
      System.out.printf(
          Locale.ROOT,
          "| %,d %s | %,d | %,d | %.2f | %,d |%n",
          names,
          kind,
          (sent(server) - sent) / SECONDS,
          (server.stat("total_commands_processed") - run) / SECONDS,
          (double) cpu().minus(cpu).toMillis() / 1_000 / SECONDS,
          server.stat("total_connections_received") - connections);
    }
  }

  private static long sent(LocalRedis server) {
    return Stream.of("get", "mget", "eval", "subscribe").mapToLong(server::calls).sum();
  }

  private static Duration cpu() {
    return ProcessHandle.current().info().totalCpuDuration().orElseThrow();
  }
}
