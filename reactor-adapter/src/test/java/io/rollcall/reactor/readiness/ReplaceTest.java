package io.rollcall.reactor.readiness;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.rollcall.ManualResetEvent;
import io.rollcall.reactor.testing.Recorder;
import org.junit.jupiter.api.Test;

class ReplaceTest extends ReadinessFixture {
  private final ManualResetEvent old = new ManualResetEvent();
  private final ManualResetEvent next = new ManualResetEvent();
  private final Check cache = Check.signal("cache", new ManualResetEvent(true)).after("db");

  @Test
  void isOneChangeThatNeverLooksReady() {
    start(Check.signal("db", old));
    var changes = Recorder.of(readiness.changes());
    var ready = Recorder.of(readiness.awaitReady());

    long ticket = readiness.replace(Check.signal("db", next));
    assertThat(old.waiterCount()).isZero();
    old.set();

    assertThat(Recorder.of(readiness.awaitAcknowledged(ticket)).isComplete()).isTrue();
    assertThat(changes.values()).hasSize(2).noneMatch(ReadinessReport::ready);
    assertThat(ready.isSilent()).isTrue();
    next.set();
    assertThat(ready.value().ready()).isTrue();
  }

  @Test
  void keepsItsPlaceAndHoldsUpThoseAfterItUntilItIsReady() {
    old.set();
    start(Check.signal("db", old), cache);

    readiness.replace(Check.signal("db", next).optional());

    assertThat(readiness.current().checks().keySet()).containsExactly("db", "cache");
    assertThat(readiness.current().missing()).containsExactly("cache");
    assertThat(reason("cache")).isEqualTo("waiting for db");
    next.set();
    assertThat(readiness.current().ready()).isTrue();
  }

  @Test
  void addsACheckThatIsAbsentAndRefusesACycleOrAClosedReadiness() {
    old.set();
    start(cache);
    readiness.replace(Check.signal("db", old));

    assertThatIllegalArgumentException()
        .isThrownBy(() -> readiness.replace(Check.signal("db", next).after("cache")))
        .withMessageContaining("cycle");

    assertThat(readiness.current().ready()).isTrue();
    assertThat(state("cache").prerequisites()).containsExactly("db");
    readiness.close();
    assertThatIllegalStateException().isThrownBy(() -> readiness.replace(cache));
  }
}
