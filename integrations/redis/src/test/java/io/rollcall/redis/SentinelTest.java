package io.rollcall.redis;

import static io.rollcall.reactor.readiness.CheckState.Status.READY;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lettuce.core.AclSetuserArgs;
import io.lettuce.core.KillArgs;
import io.lettuce.core.RedisException;
import io.lettuce.core.RedisURI;
import io.rollcall.localredis.LocalRedis;
import io.rollcall.localredis.LocalSentinels;
import io.rollcall.reactor.readiness.Readiness;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import reactor.core.publisher.Flux;

/** No fleet here has a timer or a timeout that could end a wait within a test's time limit. */
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "a server is frozen with a POSIX signal")
class SentinelTest extends Fixture {
  private static final FleetOptions ONLY_EVENTS = PATIENT.timeout(NEVER);

  @Test
  void followsASwitchFromAFrozenMasterWhileTheFirstSentinelIsFrozenToo() {
    LocalSentinels servers = closeLater(new LocalSentinels(ofMillis(700)));
    servers.sentinel(0).freeze();
    RedisURI uri = servers.uri();
    uri.getSentinels().forEach(sentinel -> sentinel.setTimeout(NEVER));
    Fleet fleet = fleet(uri, ONLY_EVENTS);
    var wait = waitOn(fleet.signal("go").handle());
    until(() -> servers.master().calls("get") == 1);

    servers.master().freeze();
    servers.awaitSwitch();
    fleet(servers.replica().uri(), PATIENT).signal("go").complete().block();

    wait.join();
    assertThat(fleet.signal("next").complete().block()).isTrue();
    assertThat(servers.replica().commands().get("test:v1:signal:next")).isEqualTo("completed");
  }

  @Test
  void aPlannedFailoverLosesNoSignalThatIsGivenWhileItIsUnderWay() {
    LocalSentinels servers = closeLater(new LocalSentinels(NEVER));
    Fleet fleet = fleet(servers.uri(), ONLY_EVENTS);
    fleet.presence("pricing").announce(Readiness.of(), NEVER);
    Readiness consumer = closeLater(Readiness.of(fleet.presence("pricing").check(1)));
    awaitStatus(consumer, READY);
    var wait = waitOn(fleet.signal("s19").handle());
    until(() -> isListenedTo(servers.sentinel(2)));

    servers.failOver();
    until(() -> isMaster(servers.replica()));
    Flux.range(0, 20).concatMap(i -> fleet.signal("s" + i).complete()).blockLast();

    assertThat(servers.replica().commands().keys("test:v1:signal:*")).hasSize(20);
    assertThat(servers.master().calls("set")).isZero();
    wait.join();
    awaitStatus(consumer, READY);
  }

  @Test
  void callsThatWaitTheirTurnAndAFleetThatComesLateAlsoWaitForTheSwitch() {
    LocalSentinels servers = closeLater(new LocalSentinels(NEVER));
    Fleet fleet = listeningFleet(servers, servers.uri());
    until(() -> servers.replica().calls("ping") > 6); // The Sentinels have heard from it twice.
    servers.master().freeze();
    AtomicInteger confirmed = new AtomicInteger();
    var backlog =
        Flux.range(0, 2_000)
            .flatMap(i -> fleet.signal("s" + i).complete(), 2_000)
            .doOnNext(first -> confirmed.incrementAndGet())
            .count()
            .toFuture();
    servers.replica().freeze(); // This holds the failover up before the promotion.

    servers.failOver();
    DurableSignal late = fleet(servers.uri(), PATIENT.timeout(ofSeconds(1))).signal("late");
    var impatient = late.complete().toFuture();
    assertThatThrownBy(impatient::join).hasMessageContaining("Sentinel is replacing the master");
    servers.master().thaw();
    until(() -> confirmed.get() >= 128);
    servers.replica().thaw();

    assertThat(backlog.join()).isEqualTo(2_000);
    assertThat(servers.master().calls("set")).as("only those that were in flight").isEqualTo(128);
  }

  @Test
  void aFailoverPausesThoughItsSentinelIsNotInTheUriAndHasJustRestarted() {
    LocalSentinels servers = closeLater(new LocalSentinels(NEVER));
    RedisURI uri = servers.uri();
    uri.getSentinels().subList(1, 3).clear();
    Fleet fleet = listeningFleet(servers, uri);
    servers.sentinel(2).close();
    servers.sentinel(2).start();
    until(() -> isListenedTo(servers.sentinel(2)));

    servers.failOver();
    until(() -> isMaster(servers.replica()));

    assertThat(fleet.signal("go").complete().block()).isTrue();
    assertThat(servers.master().calls("set")).isZero();
  }

  @Test
  void followsSentinelsThatAreSetUpAnewWithALowerEpoch() {
    LocalSentinels servers = closeLater(new LocalSentinels(NEVER));
    Fleet fleet = listeningFleet(servers, servers.uri());
    servers.failOver();
    servers.awaitSwitch();
    fleet.signal("after the failover").complete().block();
    assertThat(servers.replica().calls("set")).isOne();
    var wait = waitOn(fleet.signal("go").handle());
    LocalRedis other = closeLater(LocalRedis.started());
    other.commands().set("test:v1:signal:go", "completed");

    servers.startAnewWith(other);

    wait.join();
    assertThat(fleet.signal("next").complete().block()).isTrue();
    assertThat(other.commands().get("test:v1:signal:next")).isEqualTo("completed");
  }

  @Test
  void aUserWithoutChannelsFollowsOnTheTimerAndOutlivesTheSentinels() {
    LocalSentinels servers = closeLater(new LocalSentinels(NEVER));
    RedisURI uri = servers.uri();
    uri.getSentinels().subList(0, 2).clear();
    uri.getSentinels()
        .set(
            0,
            RedisURI.builder(servers.sentinel(2).uri())
                .withAuthentication("asker", "secret")
                .build());
    servers
        .sentinel(2)
        .commands()
        .aclSetuser(
            "asker",
            AclSetuserArgs.Builder.on().addPassword("secret").resetChannels().allCommands());
    Fleet fleet = fleet(uri, ONLY_EVENTS.refresh(ofMillis(50)));
    assertThat(fleet.signal("before").complete().block()).isTrue();
    var wait = waitOn(fleet.signal("go").handle());

    servers.failOver();
    servers.awaitSwitch();
    servers.replica().commands().set("test:v1:signal:go", "completed");
    wait.join();

    servers.sentinel(2).close();
    servers.replica().commands().clientKill(KillArgs.Builder.typeNormal());
    assertThat(fleet.signal("go").state().block().status()).isEqualTo(SignalState.Status.COMPLETED);
  }

  @Test
  void saysWhenNoSentinelKnowsTheMasterOrNoneAnswers() {
    LocalSentinels servers = closeLater(new LocalSentinels(NEVER));
    RedisURI uri = servers.uri();
    uri.setSentinelMasterId("typo");
    DurableSignal signal = fleet(uri, PATIENT).signal("go");

    assertThatThrownBy(signal.complete()::block).hasMessageContaining("knows no master 'typo'");
    servers.close();
    assertThatThrownBy(fleet(servers.uri(), PATIENT).signal("go").complete()::block)
        .hasMessageContainingAll("Connection refused", "Sentinel");
  }

  /** Returns a fleet that hears the Sentinel which will lead the failover. */
  private Fleet listeningFleet(LocalSentinels servers, RedisURI uri) {
    Fleet fleet = fleet(uri, ONLY_EVENTS);
    fleet.signal("connect").state().block();
    until(() -> isListenedTo(servers.sentinel(2)));
    return fleet;
  }

  private static boolean isListenedTo(LocalRedis sentinel) {
    return sentinel.commands().clientList().contains("sub=5");
  }

  private static boolean isMaster(LocalRedis server) {
    try {
      return server.commands().info("replication").contains("role:master");
    } catch (RedisException cutOffByThePromotion) {
      return false;
    }
  }
}
