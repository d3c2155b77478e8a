package io.rollcall.redis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rollcall.reactor.readiness.Readiness;
import org.junit.jupiter.api.Test;

/** The stored layout, spelled out. What users have in Redis must open in every later release. */
class LayoutV1Test extends RedisFixture {
  private final Fleet fleet = fleet();

  @Test
  void readsSignals() {
    redis.set("test:v1:signal:Schema_4.2-b%003a%00e9", "completed");
    redis.set("test:v1:signal:import", "failed:disk: full");
    redis.set("test:v1:signal:foreign", "something else");

    waitOn(fleet.signal("Schema_4.2-b:é").handle()).join();
    assertThatThrownBy(waitOn(fleet.signal("import").handle())::join)
        .hasRootCauseMessage("signal 'import' failed: disk: full");
    assertThatThrownBy(waitOn(fleet.signal("foreign").handle())::join)
        .hasRootCauseMessage("the value at test:v1:signal:foreign is not a signal");
  }

  @Test
  void writesSignals() {
    fleet.signal("a b").complete().block();
    fleet.signal("import").fail("disk: full").block();

    assertThat(redis.get("test:v1:signal:a%0020b")).isEqualTo("completed");
    assertThat(redis.get("test:v1:signal:import")).isEqualTo("failed:disk: full");
    assertThat(redis.ttl("test:v1:signal:import")).isEqualTo(-1);
  }

  @Test
  void countsOnlyLeasesThatHaveNotEnded() {
    redis.zadd("test:v1:presence:pricing", 4e12, "live");
    redis.zadd("test:v1:presence:pricing", 1e12, "ended");
    redis.zadd("test:v1:presence:pricing", -4e12, "withdrawn");
    var two = waitOn(fleet.presence("pricing").atLeast(2));

    waitOn(fleet.presence("pricing").atLeast(1)).join();

    assertThat(two).isNotDone();
  }

  @Test
  void writesALeaseAsItsEndAndAWithdrawalAsANegativeOne() {
    String key = "test:v1:presence:pricing";
    double inAnHour = (Long.parseLong(redis.time().get(0)) + 3_600) * 1e3;
    Announcement announcement = fleet.presence("pricing").announce(Readiness.of(), NEVER);
    until(() -> redis.zcard(key) == 1);
    var lease = redis.zrangeWithScores(key, 0, 0).get(0);

    announcement.close();

    assertThat(lease.getScore()).isBetween(inAnHour, inAnHour + 120_000);
    assertThat(redis.zscore(key, lease.getValue())).isLessThanOrEqualTo(-lease.getScore());
  }
}
