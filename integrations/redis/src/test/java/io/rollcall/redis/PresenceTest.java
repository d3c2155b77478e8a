package io.rollcall.redis;

import static io.rollcall.reactor.readiness.CheckState.Status.NOT_READY;
import static io.rollcall.reactor.readiness.CheckState.Status.READY;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.lettuce.core.Range;
import io.rollcall.ManualResetEvent;
import io.rollcall.localredis.LocalRedis;
import io.rollcall.reactor.Waits;
import io.rollcall.reactor.readiness.Check;
import io.rollcall.reactor.readiness.Readiness;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PresenceTest extends RedisFixture {
  private static final String KEY = "test:v1:presence:pricing";

  private final ManualResetEvent healthy = new ManualResetEvent(true);
  private final Readiness instance = closeLater(Readiness.of(Check.signal("healthy", healthy)));
  private final Presence pricing = fleet().presence("pricing");

  @Test
  void anInstanceCountsWhileItIsReady() {
    fleet().presence("pricing").announce(Readiness.of(), NEVER);
    var one = waitOn(pricing.atLeast(1));
    var two = waitOn(pricing.atLeast(2));
    Readiness consumer = closeLater(Readiness.of(pricing.check(2)));
    one.join();
    awaitStatus(consumer, NOT_READY);
    assertThat(two).isNotDone();

    fleet().presence("pricing").announce(instance, NEVER);
    two.join();
    awaitStatus(consumer, READY);

    healthy.reset();
    awaitStatus(consumer, NOT_READY);
    healthy.set();
    awaitStatus(consumer, READY);
    instance.close();
    awaitStatus(consumer, NOT_READY);
  }

  @Test
  void closingAnAnnouncementOrItsFleetHasWithdrawnWhenItReturns() {
    Fleet other = fleet();
    other.presence("pricing").announce(instance, NEVER);
    Announcement announcement = pricing.announce(instance, NEVER);
    waitOn(pricing.atLeast(2)).join();

    announcement.close();
    assertThat(leases()).isOne();
    other.close();

    assertThat(leases()).isZero();
  }

  @Test
  void closingFromInsideAWaiterStillWithdraws() {
    Fleet draining = fleet(server.port(), NEVER, NEVER);
    draining.presence("pricing").announce(instance, NEVER);
    Announcement other = pricing.announce(instance, NEVER);
    var local = new ManualResetEvent();
    Waits.await(draining.signal("drain").handle()).subscribe(null, null, draining::close);
    Waits.await(local).subscribe(null, null, other::close);
    until(() -> leases() == 2);

    local.set();
    assertThat(leases()).isOne();
    fleet().signal("drain").complete().block();

    until(() -> leases() == 0);
  }

  @Test
  void anInstanceThatFlapsIsNeverCountedTwice() {
    pricing.announce(instance, NEVER);

    for (int i = 0; i < 50; i++) {
      long joins = calls("publish");
      until(() -> leases() > 0);
      healthy.reset();
      healthy.set();
      until(() -> calls("publish") >= joins + 1);
      assertThat(leases()).isLessThanOrEqualTo(1);
    }

    waitOn(pricing.atLeast(1)).join();
  }

  @Test
  void aLeaseIsRenewedAndTheKeyGoesWithTheLast() {
    Announcement announcement = pricing.announce(instance, ofMillis(300));
    until(() -> leases() == 1);
    double first = redis.zrangeWithScores(KEY, 0, 0).get(0).getScore();

    until(() -> redis.zcount(KEY, Range.create(first + 600, Double.MAX_VALUE)) == 1);
    announcement.close();

    until(() -> redis.exists(KEY) == 0);
  }

  @Test
  void aReplayedRenewalDoesNotReviveAWithdrawnInstance() throws IOException {
    String renewal = aRenewalFromBeforeTheWithdrawal(NEVER);

    assertThat(replay(renewal)).isEqualTo(":0");
    assertThat(leases()).isZero();
  }

  @Test
  void aReplayedRenewalDoesNotReviveItEvenAfterTheTombstoneHasGone() throws IOException {
    String renewal = aRenewalFromBeforeTheWithdrawal(ofMillis(300));
    until(() -> redis.exists(KEY) == 0);

    assertThat(replay(renewal)).isEqualTo(":0");
    assertThat(redis.exists(KEY)).isZero();
  }

  @Test
  void aWithdrawalThatCouldNotBeSentIsSentAfterTheReconnect() {
    Proxy proxy = closeLater(new Proxy(server.port()));
    fleet(proxy.port(), NEVER, ofSeconds(20)).presence("pricing").announce(instance, NEVER);
    until(() -> leases() == 1);
    proxy.cut();

    healthy.reset();
    assertThat(leases()).isOne();
    proxy.mend();

    until(() -> leases() == 0);
  }

  @Test
  void tenThousandWaitersShareOneSubscriptionAndOneRead() {
    var waits = Stream.generate(() -> waitOn(pricing.atLeast(1))).limit(10_000).toList();
    until(() -> calls("zcount") > 0);

    pricing.announce(instance, NEVER);

    waits.forEach(CompletableFuture::join);
    assertThat(calls("subscribe")).isOne();
    assertThat(calls("zcount")).isEqualTo(2);
  }

  private String aRenewalFromBeforeTheWithdrawal(Duration lease) {
    Proxy proxy = closeLater(new Proxy(server.port()));
    Announcement announcement =
        fleet(proxy.port(), NEVER, ofSeconds(20)).presence("pricing").announce(instance, lease);
    until(() -> leases() == 1);
    announcement.close();
    return proxy.requests.stream()
        .filter(sent -> sent.contains("local ends"))
        .findFirst()
        .orElseThrow();
  }

  private String replay(String request) throws IOException {
    try (var socket = new Socket(LocalRedis.HOST, server.port())) {
      socket.getOutputStream().write(request.getBytes(ISO_8859_1));
      return new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1))
          .readLine();
    }
  }

  private long leases() {
    return redis.zcount(KEY, Range.create(0, Double.MAX_VALUE));
  }
}
