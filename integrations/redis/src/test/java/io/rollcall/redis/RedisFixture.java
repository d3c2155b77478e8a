package io.rollcall.redis;

import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.sync.RedisCommands;
import io.lettuce.core.resource.ClientResources;
import io.rollcall.Handle;
import io.rollcall.reactor.Waits;
import io.rollcall.reactor.readiness.CheckState;
import io.rollcall.reactor.readiness.CheckState.Status;
import io.rollcall.reactor.readiness.Readiness;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;

/** A server for each test, and the means to watch it. */
abstract class RedisFixture {
  /** So long that only a hint or a reconnect can explain a wake-up within the tests' time limit. */
  static final Duration NEVER = Duration.ofHours(1);

  private static final ClientResources RESOURCES = ClientResources.create();

  private final Deque<AutoCloseable> open = new ArrayDeque<>();

  final Server server = closeLater(new Server());
  final RedisCommands<String, String> redis = client(server.port).connect().sync();

  @AfterEach
  void closeEverything() throws Exception {
    while (!open.isEmpty()) {
      open.pop().close();
    }
  }

  <T extends AutoCloseable> T closeLater(T resource) {
    open.push(resource);
    return resource;
  }

  RedisClient client(int port) {
    return client(RedisURI.create(Server.HOST, port));
  }

  RedisClient client(RedisURI uri) {
    return closeLater(RedisClient.create(RESOURCES, uri));
  }

  /** A fleet whose timer never fires. */
  Fleet fleet() {
    return fleet(server.port, NEVER, Duration.ofSeconds(20));
  }

  Fleet fleet(int port, Duration refresh, Duration timeout) {
    return closeLater(Fleet.create(client(port), "test", refresh, timeout));
  }

  static CompletableFuture<Void> waitOn(Handle handle) {
    return Waits.await(handle).toFuture();
  }

  /** Returns how often the server has run the command, in scripts too. */
  long calls(String command) {
    var found =
        Pattern.compile("cmdstat_" + command + ":calls=(\\d+)").matcher(redis.info("commandstats"));
    return found.find() ? Long.parseLong(found.group(1)) : 0;
  }

  static CheckState awaitStatus(Readiness readiness, Status status) {
    return readiness
        .changes()
        .map(report -> report.checks().values().iterator().next())
        .filter(state -> state.status() == status)
        .blockFirst();
  }

  static void until(BooleanSupplier condition) {
    while (!condition.getAsBoolean()) {
      if (Thread.currentThread().isInterrupted()) {
        throw new AssertionError("interrupted while waiting for a condition");
      }
      LockSupport.parkNanos(2_000_000);
    }
  }
}
