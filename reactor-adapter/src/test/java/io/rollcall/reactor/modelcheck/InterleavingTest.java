package io.rollcall.reactor.modelcheck;

import static io.rollcall.reactor.modelcheck.Scenario.check;
import static io.rollcall.reactor.modelcheck.Scenario.inParallel;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rollcall.AsyncSemaphore;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The checker must be able to fail: it has to switch threads at the library's own fields. */
class InterleavingTest {
  @Test
  void findsACheckThenActRace() {
    assertThatThrownBy(
            () -> Interleaving.exploreAll(Map.of("racy", InterleavingTest::topUpTwice), 1))
        .hasMessageContaining("there is one permit");
  }

  private static Scenario topUpTwice() {
    var semaphore = new AsyncSemaphore(0);
    Runnable topUp = () -> semaphore.release(1 - semaphore.availablePermits());
    return inParallel(topUp, topUp)
        .then(() -> check(semaphore.availablePermits() == 1, "there is one permit"));
  }
}
