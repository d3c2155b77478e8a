package io.rollcall;

import static io.rollcall.FutureWaits.resumeOnAllSignaled;
import static io.rollcall.FutureWaits.resumeOnAnySignaled;
import static io.rollcall.FutureWaits.resumeOnQuorum;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;

class FutureWaitsTest {
  private static final Duration SOON = Duration.ofMillis(1);

  private final AsyncSemaphore permit = new AsyncSemaphore(1);
  private final AutoResetEvent event = new AutoResetEvent();

  @Test
  void startsAtTheCall() {
    var wait = resumeOnAllSignaled(List.of(permit, event));
    assertThat(permit.availablePermits()).isZero();

    event.set();

    assertThat(wait.getNow(null)).containsExactly(true, true);
  }

  @Test
  void eachKindOfWaitEndsAtItsDeadline() {
    assertThat(resumeOnAnySignaled(List.of(event), SOON).join()).isEmpty();
    assertThat(resumeOnAllSignaled(List.of(event, permit), SOON).join())
        .containsExactly(false, true);
    permit.release();
    assertThat(resumeOnQuorum(2, List.of(permit, event), SOON).join()).containsExactly(true, false);
    assertThat(event.waiterCount()).isZero();
  }

  @Test
  void anyAndQuorumTakeNoMoreThanTheyNeed() {
    event.set();
    assertThat(resumeOnAnySignaled(List.of(event, permit))).isCompletedWithValue(OptionalInt.of(0));
    event.set();
    assertThat(resumeOnQuorum(1, List.of(permit, event)).getNow(null)).containsExactly(true, false);
    assertThat(event.isSet()).isTrue();
  }

  @Test
  void completingTheFutureFromOutsideWithdrawsAndGivesBack() {
    var wait = resumeOnAllSignaled(List.of(permit, event));

    wait.completeExceptionally(new IllegalStateException("gave up"));

    assertThat(permit.availablePermits()).isEqualTo(1);
    assertThat(event.waiterCount()).isZero();
  }

  @Test
  void aSignalThatComesWhileTheCancellationRunsItsDependentsIsGivenBack() {
    var wait = resumeOnAllSignaled(List.of(event));
    var unused = wait.whenComplete((answer, failure) -> event.set());

    assertThat(wait.cancel(false)).isTrue();

    assertThat(event.isSet()).isTrue();
  }

  @Test
  void theTimerLetsGoOfAWaitThatEndedEarly() {
    var wait = new WeakReference<>(resumeOnAllSignaled(List.of(event), Duration.ofHours(1)));

    event.set();

    for (int i = 0; i < 20 && wait.get() != null; i++) {
      System.gc();
    }
    assertThat(wait.get()).isNull();
  }

  @Test
  void logsTheCauseOfAFailedHandleAtDebugLevel() {
    var failed = new CompletableSignal();
    var boom = new IllegalStateException("boom");
    failed.fail(boom);
    List<LogRecord> records = new ArrayList<>();
    Logger logger = Logger.getLogger(FutureWaits.class.getName());
    logger.setLevel(Level.FINE);
    logger.setFilter(records::add);
    try {
      assertThat(resumeOnAllSignaled(List.of(failed)).join()).containsExactly(false);
    } finally {
      logger.setFilter(null);
      logger.setLevel(null);
    }

    assertThat(records).extracting(LogRecord::getThrown).containsExactly(boom);
    assertThat(records).extracting(LogRecord::getLevel).containsExactly(Level.FINE);
  }

  @Test
  void badArgumentsThrowBeforeAnythingIsTaken() {
    assertThatNullPointerException()
        .isThrownBy(() -> resumeOnAllSignaled(Arrays.asList(permit, null)).join())
        .withMessage("handles[1]");
    assertThatNullPointerException()
        .isThrownBy(() -> resumeOnAnySignaled(List.of(permit), null).join())
        .withMessage("timeout");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> resumeOnQuorum(2, List.of(permit)).join())
        .withMessageStartingWith("needed");
    assertThat(permit.availablePermits()).isEqualTo(1);
  }
}
