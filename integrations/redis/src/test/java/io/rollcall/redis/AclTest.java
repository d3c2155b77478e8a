package io.rollcall.redis;

import static io.rollcall.reactor.readiness.CheckState.Status.NOT_READY;
import static io.rollcall.reactor.readiness.CheckState.Status.READY;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import io.lettuce.core.AclSetuserArgs;
import io.lettuce.core.RedisURI;
import io.rollcall.localredis.LocalRedis;
import io.rollcall.reactor.readiness.Readiness;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AclTest extends Fixture {
  /** What the first release needed, which had no MGET. */
  private static final String WITHOUT_MGET = "resetchannels &shop:* ~shop:* +@all -mget";

  private final List<String> log = recordLog();

  @Test
  void theLeastAclOfTheManualIsEnough() {
    LocalRedis server = serverWith(leastAclOfTheManual());

    useEverything(fleetOn(server, PATIENT.refresh(ofMillis(20))), server);

    assertThat(log).isEmpty();
    assertThat(server.commands().aclLog()).noneMatch(denial -> !isGreeting(denial));
  }

  @ParameterizedTest
  @ValueSource(strings = {"resetchannels ~shop:* +@all", "allchannels ~shop:* +@all -@pubsub"})
  void aUserWithoutChannelsWorksOnTheTimerWithOneWarning(String acl) {
    LocalRedis server = serverWith(acl);

    useEverything(fleetOn(server, PATIENT.refresh(ofMillis(20))), server);

    assertThat(log).singleElement().asString().startsWith("WARN").contains("publish or subscribe");
  }

  @Test
  void aUserWhoMayNotBatchStillWorks() {
    LocalRedis server = serverWith(WITHOUT_MGET);
    Fleet fleet = fleetOn(server, PATIENT.refresh(ofMillis(20)));
    var waits =
        IntStream.range(0, 20).mapToObj(i -> waitOn(fleet.signal("s" + i).handle())).toList();
    until(() -> !server.commands().aclLog().isEmpty() && server.calls("get") > 40);

    IntStream.range(0, 20).forEach(i -> server.commands().set("shop:v1:signal:s" + i, "completed"));

    waits.forEach(CompletableFuture::join);
    assertThat(log).isEmpty();
  }

  @Test
  void channelsThatAreAllowedLaterAreUsed() {
    LocalRedis server = serverWith("resetchannels ~shop:* +@all");
    var wait = waitOn(fleetOn(server, PATIENT.refresh(ofMillis(20))).signal("go").handle());
    until(() -> server.calls("get") > 0);

    server.commands().aclSetuser("shop", AclSetuserArgs.Builder.allChannels());

    until(() -> server.commands().pubsubChannels().contains("shop:v1:signal:go"));
    assertThat(wait).isNotDone();
  }

  @Test
  void anAnnouncementThatIsRefusedForGoodIsOneWarningBesideOneThatWorks() {
    LocalRedis server = serverWith("allchannels ~shop:v1:presence:allowed +@all");
    Fleet fleet = fleetOn(server, PATIENT);
    fleet.presence("allowed").announce(Readiness.of(), ofMillis(60));
    fleet.presence("denied").announce(Readiness.of(), ofMillis(60));

    until(() -> server.calls("zadd") > 20);

    assertThat(log).singleElement().asString().startsWith("WARN").contains("NOPERM");
    server.commands().aclSetuser("shop", AclSetuserArgs.Builder.allKeys());
  }

  @Test
  void aKeyThatIsDeniedSpoilsNoOtherInItsBatch() {
    LocalRedis server = serverWith("allchannels ~shop:v1:signal:ok* +@all");
    Fleet fleet = fleetOn(server, PATIENT.refresh(ofMillis(20)));
    var waits =
        IntStream.range(0, 9).mapToObj(i -> waitOn(fleet.signal("ok" + i).handle())).toList();
    Readiness denied = closeLater(Readiness.of(fleet.signal("denied").check().every(ofMillis(5))));
    awaitReason(denied, "NOPERM");

    IntStream.range(0, 9).forEach(i -> server.commands().set("shop:v1:signal:ok" + i, "completed"));

    waits.forEach(CompletableFuture::join);
  }

  private void useEverything(Fleet fleet, LocalRedis server) {
    var waits = Stream.of("a", "b", "c").map(name -> waitOn(fleet.signal(name).handle())).toList();
    until(() -> server.calls("mget") > 0);
    assertThat(fleet.signal("a").complete().block()).isTrue();
    assertThat(fleet.signal("b").complete(NEVER).block()).isTrue();
    assertThat(fleet.signal("c").complete().block()).isTrue();
    waits.forEach(CompletableFuture::join);
    assertThat(fleet.signal("a").delete().block()).isTrue();

    Readiness consumer = closeLater(Readiness.of(fleet.presence("pricing").check(1)));
    Announcement announcement = fleet.presence("pricing").announce(Readiness.of(), NEVER);
    awaitStatus(consumer, READY);
    announcement.close();
    awaitStatus(consumer, NOT_READY);
  }

  /** Lettuce names itself on each connection, and does not mind being refused. */
  private static boolean isGreeting(Map<String, Object> denial) {
    return String.valueOf(denial.get("object")).startsWith("client");
  }

  private LocalRedis serverWith(String acl) {
    return closeLater(LocalRedis.started("user shop on >secret " + acl));
  }

  private Fleet fleetOn(LocalRedis server, FleetOptions options) {
    RedisURI uri = RedisURI.builder(server.uri()).withAuthentication("shop", "secret").build();
    return closeLater(Fleet.create(client(uri), "shop", options));
  }
}
