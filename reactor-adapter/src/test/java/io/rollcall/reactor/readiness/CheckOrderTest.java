package io.rollcall.reactor.readiness;

import static io.rollcall.reactor.readiness.CheckState.Status.NOT_READY;
import static io.rollcall.reactor.readiness.CheckState.Status.PENDING;
import static io.rollcall.reactor.readiness.CheckState.Status.READY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.rollcall.ManualResetEvent;
import io.rollcall.reactor.testing.Threads;
import java.time.Duration;
import java.util.Map;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.test.publisher.PublisherProbe;

/** Checks that run after others, and settings that make no sense. */
class CheckOrderTest extends ReadinessFixture {
  private final ManualResetEvent db = new ManualResetEvent();
  private final ManualResetEvent open = new ManualResetEvent(true);
  private final PublisherProbe<Void> warmUp = PublisherProbe.empty();

  @Test
  void aCheckRunsOnlyWhileThoseBeforeItAreThereAndReady() {
    start(Check.probe("cache", warmUp.mono()).after("db").after("queue"), Check.signal("db", db));
    assertThat(reason("cache")).isEqualTo("waiting for db, queue (absent)");
    readiness.add(Check.signal("queue", open));
    assertThat(reason("cache")).isEqualTo("waiting for db");
    assertThat(status("cache")).isEqualTo(PENDING);
    warmUp.assertWasNotSubscribed();

    db.set();
    assertThat(status("cache")).isEqualTo(READY);

    readiness.remove("queue");
    advance(60_000);
    assertThat(status("cache")).isEqualTo(NOT_READY);
    assertThat(reason("cache")).isEqualTo("waiting for queue (absent)");
    assertThat(warmUp.subscribeCount()).isEqualTo(1);

    readiness.add(Check.signal("queue", open).optional());
    assertThat(readiness.current().ready()).isTrue();
    assertThat(warmUp.subscribeCount()).isEqualTo(2);
  }

  @Test
  void aLongChainRisesAndFallsWithinOneStack() {
    start(Check.signal("c0", db));
    for (int i = 1; i < 50_000; i++) {
      readiness.add(Check.signal("c" + i, open).after("c" + (i - 1)));
    }

    Threads.together(db::set);
    assertThat(readiness.current().ready()).isTrue();
    Threads.together(db::reset);

    assertThat(readiness.current().missing()).hasSize(50_000);
    assertThat(open.waiterCount()).isZero();
  }

  @Test
  void aCycleOrADuplicateIsNamedAndChangesNothing() {
    start(Check.signal("a", db).after("b"), Check.signal("b", db).after("c"));

    assertThatIllegalArgumentException()
        .isThrownBy(() -> readiness.add(Check.signal("c", db).after("x", "a")))
        .withMessage("checks form a cycle: c after a after b after c");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> readiness.add(Check.signal("c", db).after("c")))
        .withMessage("checks form a cycle: c after c");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> readiness.add(Check.signal("a", db)))
        .withMessage("there is already a check named 'a'");

    assertThat(readiness.current().checks()).containsOnlyKeys("a", "b");
    readiness.remove("a");
    assertThat(readiness.add(Check.signal("c", db).after("a"))).isEqualTo(2);
  }

  @Test
  void ifOneOfTheFirstChecksIsRefusedNoneIsStarted() {
    Check probe = Check.probe("db", warmUp.mono());

    assertThatIllegalArgumentException().isThrownBy(() -> start(probe, probe));

    warmUp.assertWasNotSubscribed();
  }

  @Test
  void aBadSettingIsNamedWithItsCheck() {
    Check check = Check.probe("db", Mono.empty());
    Map<String, ThrowingCallable> calls =
        Map.of(
            "the name of a check must not be blank", () -> Check.signal(" ", db),
            "check 'db': every must be positive, not PT0S", () -> check.every(Duration.ZERO),
            "check 'db': timeout must be positive, not PT-1S",
                () -> check.timeout(Duration.ofSeconds(-1)),
            "check 'db': failureThreshold must be positive, not 0", () -> check.failureThreshold(0),
            "check 'db': successThreshold must be positive, not -1",
                () -> check.successThreshold(-1),
            "check 'db': after must not have a blank name", () -> check.after(""));

    calls.forEach(
        (message, call) ->
            assertThatIllegalArgumentException().isThrownBy(call).withMessage(message));
  }

  @Test
  void aSettingLeavesTheOriginalAsItWas() {
    Check original = Check.signal("a", db);
    assertThat(original.optional().after("b")).isNotSameAs(original);

    start(original);

    assertThat(readiness.current().missing()).containsExactly("a");
    assertThat(reason("a")).isNull();
  }
}
