package io.rollcall.redis;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rollcall.AsyncLatch;
import io.rollcall.ManualResetEvent;
import io.rollcall.reactor.Firing;
import io.rollcall.reactor.WaitSet;
import io.rollcall.reactor.Waits;
import io.rollcall.reactor.readiness.Check;
import io.rollcall.reactor.readiness.Readiness;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;

class DurableSignalTest extends RedisFixture {
  private final Fleet here = fleet();
  private final Fleet there = fleet();

  @Test
  void wakesThoseWhoWaitAndThoseWhoComeLater() {
    var early = waitOn(here.signal("migrated").handle());
    until(() -> calls("get") == 1);
    assertThat(early).isNotDone();

    assertThat(there.signal("migrated").complete().block()).isTrue();

    early.join();
    waitOn(fleet().signal("migrated").handle()).join();
  }

  @Test
  void settlesOnceAmongRacingProcesses() {
    var firsts =
        Flux.range(0, 50)
            .flatMap(
                i -> i % 2 == 0 ? here.signal("once").complete() : there.signal("once").fail("no"))
            .filter(first -> first);

    assertThat(firsts.count().block()).isOne();
  }

  @Test
  void aFailureReachesWaitersWithItsReason() {
    there.signal("migrated").fail("column: 'näme' exists\n").block();

    assertThatThrownBy(waitOn(here.signal("migrated").handle())::join)
        .cause()
        .isInstanceOfSatisfying(
            SignalFailedException.class,
            failure -> assertThat(failure.reason()).isEqualTo("column: 'näme' exists\n"));
  }

  @Test
  void isPendingAgainAfterItsExpiryOrItsDeletion() {
    DurableSignal signal = here.signal("nightly");
    signal.fail("brief", ofMillis(1)).block();
    until(() -> redis.dbsize() == 0);
    assertThat(signal.complete(NEVER).block()).isTrue();
    assertThat(redis.ttl("test:v1:signal:nightly")).isBetween(3_000L, 3_600L);
    waitOn(signal.handle()).join();

    assertThat(signal.delete().block()).isTrue();

    assertThat(signal.delete().block()).isFalse();
    assertThat(Waits.tryAwait(signal.handle(), ofMillis(100)).block()).isFalse();
  }

  @Test
  void worksBesideLocalHandlesInAWaitASetAndAReadiness() {
    var handle = here.signal("go").handle();
    var all = Waits.resumeOnAllSignaled(List.of(new ManualResetEvent(true), handle)).toFuture();
    WaitSet<String> set = closeLater(WaitSet.create());
    set.add("remote", handle);
    var firing = set.firings().next().toFuture();
    Readiness readiness = closeLater(Readiness.of(Check.signal("go", handle)));

    there.signal("go").complete().block();

    assertThat(all.join()).containsExactly(true, true);
    assertThat(firing.join()).isEqualTo(new Firing<>("remote", null));
    assertThat(readiness.awaitReady().block().ready()).isTrue();
  }

  @Test
  void tenThousandWaitersShareOneSubscriptionAndOneReadAndLeaveNothingBehind() {
    var resumed = new AsyncLatch(10_000);
    for (int i = 0; i < 10_000; i++) {
      Waits.await(here.signal("go").handle()).subscribe(null, null, resumed::countDown);
    }
    until(() -> calls("get") > 0);

    there.signal("go").complete().block();

    waitOn(resumed).join();
    until(() -> redis.pubsubChannels().isEmpty());
    assertThat(List.of(calls("subscribe"), calls("get"), calls("unsubscribe")))
        .containsExactly(1L, 2L, 1L);
  }

  @Test
  void aNameThatNobodyWatchesCostsNothing() {
    Proxy proxy = closeLater(new Proxy(server.port()));
    Fleet eager = fleet(proxy.port(), ofMillis(5), ofSeconds(20));
    var unwatched = eager.signal("idle").handle();
    assertThat(proxy.openConnections()).isZero();
    var wait = waitOn(unwatched);
    until(() -> calls("get") >= 3);

    wait.cancel(false);

    until(() -> calls("unsubscribe") == 1);
    int sent = proxy.requests.size();
    long readsOfAnother = calls("get") + 20;
    var unused = waitOn(fleet(server.port(), ofMillis(5), ofSeconds(20)).signal("clock").handle());
    until(() -> calls("get") >= readsOfAnother);
    assertThat(proxy.requests).hasSize(sent);
  }

  @Test
  void waitersThatComeAndGoNeverCostAHint() {
    for (int i = 0; i < 300; i++) {
      DurableSignal signal = here.signal("round-" + i);
      for (int leavers = i % 4; leavers > 0; leavers--) {
        waitOn(signal.handle()).cancel(false);
      }
      var wait = waitOn(signal.handle());

      there.signal("round-" + i).complete().block();

      wait.join();
    }
    until(() -> redis.pubsubChannels().isEmpty());
  }

  @Test
  void noNameCollidesWithAnotherOrChangesAScript() {
    List<String> names =
        List.of(
            "a",
            "A",
            "a:b",
            "a%003ab",
            "a b",
            "*",
            "{a}",
            "?",
            "\ud800",
            "\ud801",
            "😀",
            "\0",
            "x:v1:signal:a",
            "'); redis.call('FLUSHALL') --",
            "a\r\nFLUSHALL\r\n");
    Fleet nested =
        closeLater(Fleet.create(client(server.port()), "test:v1:signal:x", NEVER, NEVER));
    assertThat(nested.signal("a").complete().block()).isTrue();

    for (String name : names) {
      var wait = waitOn(here.signal(name).handle());
      assertThat(there.signal(name).complete().block()).as(name).isTrue();
      wait.join();
    }

    assertThat(redis.dbsize()).isEqualTo(names.size() + 1);
  }

  @Test
  void closingFailsPendingAndLaterUseAndClosesTheConnections() {
    Proxy proxy = closeLater(new Proxy(server.port()));
    Fleet closing = fleet(proxy.port(), NEVER, NEVER);
    var signal = waitOn(closing.signal("never").handle());
    var presence = waitOn(closing.presence("nobody").atLeast(1));
    until(() -> redis.pubsubChannels().size() == 2);

    closing.close();

    for (var wait : List.of(signal, presence, waitOn(closing.signal("later").handle()))) {
      assertThatThrownBy(wait::join).hasRootCauseMessage("the Fleet is closed");
    }
    assertThatIllegalStateException().isThrownBy(closing.signal("later").complete()::block);
    assertThatIllegalStateException()
        .isThrownBy(() -> closing.presence("me").announce(Readiness.of()));
    until(() -> proxy.openConnections() == 0);
  }

  @Test
  void badArgumentsAreNamedAtTheCall() {
    Map<String, ThrowingCallable> calls =
        Map.of(
            "keyPrefix", () -> Fleet.create(client(server.port()), ""),
            "refresh", () -> fleet(server.port(), ofSeconds(0), NEVER),
            "timeout", () -> fleet(server.port(), NEVER, ofSeconds(Long.MAX_VALUE)),
            "name", () -> here.signal(""),
            "service", () -> here.presence(""),
            "expiry", () -> here.signal("a").complete(Duration.ofNanos(1)),
            "lease", () -> here.presence("a").announce(Readiness.of(), ofSeconds(-1)),
            "instances", () -> here.presence("a").check(0));

    calls.forEach(
        (name, call) ->
            assertThatIllegalArgumentException().isThrownBy(call).withMessageStartingWith(name));
  }
}
