package io.rollcall.redis;

import static io.rollcall.reactor.readiness.CheckState.Status.NOT_READY;
import static io.rollcall.reactor.readiness.CheckState.Status.READY;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lettuce.core.RedisException;
import io.rollcall.reactor.readiness.Readiness;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

class ReadingTest extends RedisFixture {
  private static final String PRICING = "test:v1:presence:pricing";

  private final Fleet fleet = fleet();

  @Test
  void stateReadsWhatRedisHoldsAtEachSubscriptionAndSubscribesToNothing() {
    DurableSignal signal = fleet.signal("import");
    Mono<SignalState> state = signal.state();
    assertThat(state.block().status()).isEqualTo(SignalState.Status.PENDING);

    signal.fail("disk: full").block();
    assertThat(state.block().status()).isEqualTo(SignalState.Status.FAILED);
    assertThat(state.block().reason()).contains("disk: full");

    signal.delete().then(signal.complete()).block();
    assertThat(state.block().status()).isEqualTo(SignalState.Status.COMPLETED);
    assertThat(state.block().reason()).isEmpty();
    assertThat(calls("subscribe")).isZero();
  }

  @Test
  void countLeavesOutWhatHasEndedOrWithdrawn() {
    Mono<Integer> count = fleet.presence("pricing").count();
    assertThat(count.block()).isZero();

    redis.zadd(PRICING, 4e12, "live", 4e12, "another", 1e12, "ended", -4e12, "withdrawn");

    assertThat(count.block()).isEqualTo(2);
  }

  @Test
  void readingFailsWhenRedisIsAway() {
    server.close();

    assertThatThrownBy(fleet.signal("a").state()::block).isInstanceOf(RedisException.class);
    assertThatThrownBy(fleet.presence("a").count()::block).isInstanceOf(RedisException.class);
  }

  @Test
  void atMostWaitsUntilTheOldInstancesHaveGone() {
    Announcement first = fleet().presence("pricing").announce(Readiness.of(), NEVER);
    Announcement second = fleet().presence("pricing").announce(Readiness.of(), NEVER);
    waitOn(fleet.presence("pricing").atLeast(2)).join();
    var one = waitOn(fleet.presence("pricing").atMost(1));
    var none = waitOn(fleet.presence("pricing").atMost(0));
    waitOn(fleet.presence("pricing").atMost(2)).join();
    assertThat(one).isNotDone();

    first.close();
    one.join();
    assertThat(none).isNotDone();
    second.close();

    none.join();
    assertThatIllegalArgumentException().isThrownBy(() -> fleet.presence("pricing").atMost(-1));
  }

  @Test
  void atMostBelievesNeitherAnOldCountNorAFailedRead() {
    Readiness watching = closeLater(Readiness.of(fleet.presence("pricing").check(1)));
    awaitStatus(watching, NOT_READY);
    redis.zadd(PRICING, 4e12, "came without a hint");

    var none = waitOn(fleet.presence("pricing").atMost(0));
    awaitStatus(watching, READY);
    server.close();
    awaitStatus(watching, NOT_READY);

    assertThat(none).isNotDone();
  }

  @Test
  void aSignalsCheckSaysWhyItIsNotReadyAndThenStaysReady() {
    DurableSignal signal = fleet.signal("schema");
    server.close();
    Readiness readiness = closeLater(Readiness.of(signal.check().every(ofMillis(20))));
    awaitReason(readiness, "Connection refused");

    server.start();
    awaitReason(readiness, "reported not ready");
    signal.fail("no such column").block();
    awaitReason(readiness, "signal 'schema' failed: no such column");
    signal.delete().then(signal.complete()).block();
    awaitStatus(readiness, READY);
    until(() -> server.commands().pubsubChannels().isEmpty());

    server.close();
    assertThatThrownBy(signal.state()::block).isInstanceOf(RedisException.class);
    assertThat(readiness.current().checks().get("schema").status()).isEqualTo(READY);
  }
}
