package io.rollcall.redis;

import static io.rollcall.reactor.readiness.CheckState.Status.NOT_READY;
import static io.rollcall.reactor.readiness.CheckState.Status.READY;
import static org.assertj.core.api.Assertions.assertThat;

import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.rollcall.Handle;
import io.rollcall.localredis.LocalRedis;
import io.rollcall.reactor.Waits;
import io.rollcall.reactor.readiness.Readiness;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class SecondJvmTest extends RedisFixture {
  private static final Duration LEASE = Duration.ofSeconds(2);
  private static final String KEY = "test:v1:presence:pricing";

  /** The other process. It lives until it is killed, or this one's end closes its input. */
  public static final class Other {
    public static void main(String[] args) throws IOException {
      RedisClient client =
          RedisClient.create(RedisURI.create(LocalRedis.HOST, Integer.parseInt(args[0])));
      Fleet fleet = Fleet.create(client, "test", NEVER, NEVER);
      fleet.signal("started").complete().block();
      List<Handle> needs =
          List.of(fleet.signal("reply").handle(), fleet.presence("checkout").atLeast(1));
      Waits.resumeOnAllSignaled(needs).block();
      fleet.presence("pricing").announce(Readiness.of(), LEASE);
      System.exit(System.in.read());
    }
  }

  @Test
  void eachWakesTheOtherAndItsDeathEndsItsPresenceWithinItsLease() throws Exception {
    Fleet fleet = fleet();
    var started = waitOn(fleet.signal("started").handle());
    Readiness consumer = closeLater(Readiness.of(fleet.presence("pricing").check(1)));
    until(() -> calls("get") == 1);
    Process other =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                classPath(),
                Other.class.getName(),
                String.valueOf(server.port()))
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .start();
    closeLater(other::destroyForcibly);

    started.join();
    until(
        () ->
            redis.pubsubChannels("*checkout").size() + redis.pubsubChannels("*reply").size() == 2);
    fleet.signal("reply").complete().block();
    fleet.presence("checkout").announce(Readiness.of());
    awaitStatus(consumer, READY);
    other.destroyForcibly().waitFor();

    // On the server's clock, the lease that it left ends within one length of its death.
    var leases = redis.zrangeWithScores(KEY, 0, -1);
    List<String> time = redis.time();
    long now = Long.parseLong(time.get(0)) * 1_000 + Long.parseLong(time.get(1)) / 1_000;
    assertThat(leases).allMatch(lease -> lease.getScore() <= now + LEASE.toMillis());
    // There is no hint and this fleet's timer never fires, so only the lease's end can cause this.
    awaitStatus(consumer, NOT_READY);
  }

  /** With {@code -Dreleased.jars}, the other process is the last release. */
  private static String classPath() {
    String current = System.getProperty("java.class.path");
    String released = System.getProperty("released.jars");
    if (released == null) {
      return current;
    }
    assertThat(Path.of(released, "rollcall-redis.jar")).exists();
    return released + File.separator + "*" + File.pathSeparator + current;
  }
}
