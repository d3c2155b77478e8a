package io.rollcall.redis;

import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.resource.ClientResources;
import io.rollcall.Handle;
import io.rollcall.reactor.Waits;
import io.rollcall.reactor.readiness.CheckState;
import io.rollcall.reactor.readiness.CheckState.Status;
import io.rollcall.reactor.readiness.Readiness;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import reactor.test.util.TestLogger;
import reactor.util.Loggers;

/** Closes what a test has opened, and has the means to watch a fleet. */
abstract class Fixture {
  /** So long that only a hint or a reconnect can explain a wake-up within the tests' time limit. */
  static final Duration NEVER = Duration.ofHours(1);

  /** With a timer that never fires. */
  static final FleetOptions PATIENT =
      FleetOptions.defaults().refresh(NEVER).timeout(Duration.ofSeconds(20));

  static final ClientResources RESOURCES = ClientResources.create();

  private final Deque<AutoCloseable> open = new ArrayDeque<>();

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

  RedisClient client(RedisURI uri) {
    return closeLater(RedisClient.create(RESOURCES, uri));
  }

  Fleet fleet(RedisURI uri, FleetOptions options) {
    return closeLater(Fleet.create(client(uri), "test", options));
  }

  /** Returns what the fleets that are created from now on log, as "WARN text" or "INFO text". */
  List<String> recordLog() {
    List<String> lines = new CopyOnWriteArrayList<>();
    Loggers.useCustomLoggers(
        name ->
            new TestLogger() {
              @Override
              public synchronized void warn(String format, Object... arguments) {
                lines.add("WARN " + format.replace("{}", "%s").formatted(arguments));
              }

              @Override
              public synchronized void warn(String text) {
                lines.add("WARN " + text);
              }

              @Override
              public synchronized void info(String format, Object... arguments) {
                lines.add("INFO " + format.replace("{}", "%s").formatted(arguments));
              }
            });
    closeLater(Loggers::resetLoggerFactory);
    return lines;
  }

  /** Returns the rules that the manual gives the user "shop", after its password. */
  static String leastAclOfTheManual() {
    try {
      String page = Files.readString(Path.of("../../docs/redis-production.md"));
      Matcher acl = Pattern.compile("(?s)ACL SETUSER shop on >secret (.*?)```").matcher(page);
      return acl.results().findFirst().orElseThrow().group(1).replaceAll("\\s+", " ");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static CompletableFuture<Void> waitOn(Handle handle) {
    return Waits.await(handle).toFuture();
  }

  static CheckState awaitStatus(Readiness readiness, Status status) {
    return readiness
        .changes()
        .map(report -> report.checks().values().iterator().next())
        .filter(state -> state.status() == status)
        .blockFirst();
  }

  /** A new cause is no change, so it has to be looked for. */
  static void awaitReason(Readiness readiness, String part) {
    until(() -> readiness.current().toString().contains(part));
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
