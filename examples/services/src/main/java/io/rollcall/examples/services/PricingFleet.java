package io.rollcall.examples.services;

import io.lettuce.core.RedisClient;
import io.rollcall.Handle;
import io.rollcall.localredis.LocalRedis;
import io.rollcall.reactor.Waits;
import io.rollcall.reactor.readiness.Readiness;
import io.rollcall.redis.Fleet;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/**
 * A migration job, two pricing instances that wait for it, and a checkout that needs both of those.
 * They stand for four processes: each has a {@link Fleet} of its own, and they share only Redis.
 */
public final class PricingFleet {
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private PricingFleet() {}

  public static void main(String[] args) {
    run(System.out::println);
  }

  static void run(Consumer<String> out) {
    try (LocalRedis redis = new LocalRedis();
        RedisClient client = RedisClient.create(redis.uri());
        Fleet checkout = Fleet.create(client, "shop");
        Fleet first = Fleet.create(client, "shop");
        Fleet second = Fleet.create(client, "shop")) {
      redis.start();
      try (Readiness staying = startPricing(first);
          Readiness watching = Readiness.of(checkout.presence("pricing").check(2))) {
        try (Readiness leaving = startPricing(second)) {
          out.accept("Before the migration: " + rollCall(checkout, Duration.ofSeconds(1)));
          migrate(client);
          out.accept("After the migration:  " + rollCall(checkout, PATIENCE));
          watching.awaitReady().block(PATIENCE);
          out.accept("One instance leaves. It was " + status(leaving) + ".");
        }
        watching.changes().filter(report -> !report.ready()).blockFirst(PATIENCE);
        out.accept("The other is " + status(staying) + ", and checkout " + status(watching) + ".");
      }
    }
  }

  private static void migrate(RedisClient client) {
    // docs: begin
    try (Fleet fleet = Fleet.create(client, "shop")) {
      fleet.signal("schema-42").complete().block();
    }
    // docs: end
  }

  private static Readiness startPricing(Fleet fleet) {
    // docs: begin
    Readiness readiness = Readiness.of(fleet.signal("schema-42").check());
    fleet.presence("pricing").announce(readiness);
    // docs: end
    return readiness;
  }

  private static String rollCall(Fleet fleet, Duration timeout) {
    // docs: begin
    List<Handle> needs =
        List.of(fleet.signal("schema-42").handle(), fleet.presence("pricing").atLeast(2));
    boolean[] answered = Waits.resumeOnAllSignaled(needs, timeout).block();
    // docs: end
    return Arrays.toString(answered);
  }

  private static String status(Readiness readiness) {
    return readiness.current().ready() ? "ready" : "not ready";
  }
}
