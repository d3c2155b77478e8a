package io.rollcall.reactor;

import static io.rollcall.reactor.Waits.resumeOnAnySignaled;
import static io.rollcall.reactor.Waits.resumeOnQuorum;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.rollcall.AsyncSemaphore;
import io.rollcall.AutoResetEvent;
import io.rollcall.CompletableSignal;
import io.rollcall.ManualResetEvent;
import io.rollcall.reactor.testing.ManualTimer;
import io.rollcall.reactor.testing.Recorder;
import io.rollcall.reactor.testing.Threads;
import io.rollcall.reactor.testing.Threads.Race;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class AnyAndQuorumTest {
  private static final Duration HOUR = Duration.ofHours(1);

  private final ManualTimer timer = new ManualTimer();
  private final AutoResetEvent a = new AutoResetEvent();
  private final AutoResetEvent b = new AutoResetEvent();
  private final AutoResetEvent c = new AutoResetEvent();

  @Test
  void anyTakesOnlyTheLowestOfThoseAlreadySignaled() {
    c.set();
    b.set();

    assertThat(Recorder.of(resumeOnAnySignaled(List.of(a, b, c))).value()).hasValue(1);

    assertThat(List.of(a.waiterCount(), b.isSet(), c.isSet())).isEqualTo(List.of(0, false, true));
  }

  @Test
  void anyTakesOnePermitFromASemaphoreListedTwice() {
    var semaphore = new AsyncSemaphore(0);
    var wait = Recorder.of(resumeOnAnySignaled(List.of(semaphore, semaphore)));

    semaphore.release(2);

    assertThat(wait.value()).hasValue(0);
    assertThat(semaphore.availablePermits()).isEqualTo(1);
  }

  @Test
  void anySkipsFailedHandles() {
    var wait = Recorder.of(resumeOnAnySignaled(List.of(failed(), a)));

    a.set();

    assertThat(wait.value()).hasValue(1);
  }

  @Test
  void anyIsEmptyAsSoonAsNoHandleCouldSignal() {
    assertThat(Recorder.of(resumeOnAnySignaled(List.of(), HOUR)).value()).isEmpty();
    var last = new CompletableSignal();
    var wait = Recorder.of(resumeOnAnySignaled(List.of(failed(), last), HOUR, timer));

    last.fail(new IOException("down"));

    assertThat(wait.value()).isEmpty();
    assertThat(timer.pending()).isZero();
  }

  @Test
  void aSignalAfterAnyTimedOutIsThereForTheNextWait() {
    var wait = Recorder.of(resumeOnAnySignaled(List.of(a, b), HOUR, timer));
    timer.runAll();

    a.set();

    assertThat(wait.value()).isEmpty();
    assertThat(Recorder.of(Waits.await(a)).isComplete()).isTrue();
  }

  @Test
  void aMillionWaitsBesideAShutdownSignalRetainNoWaiterAndNoTask() {
    var shutdown = new ManualResetEvent();
    var wait = resumeOnAnySignaled(List.of(shutdown, a), HOUR, timer);
    int[] indexSum = {0};

    for (int i = 0; i < 1_000_000; i++) {
      wait.subscribe(index -> indexSum[0] += index.getAsInt());
      a.set();
    }

    assertThat(indexSum[0]).isEqualTo(1_000_000);
    assertThat(shutdown.waiterCount()).isZero();
    assertThat(timer.pending()).isZero();
  }

  @Test
  void ofTwoRacingSignalsAnyTakesExactlyOne() {
    Threads.race(
        20_000,
        () -> {
          var events = List.of(new AutoResetEvent(), new AutoResetEvent());
          var wait = Recorder.of(resumeOnAnySignaled(events));
          return new Race(
              events.get(0)::set,
              events.get(1)::set,
              () -> {
                int winner = wait.value().getAsInt();
                assertThat(events.get(winner).isSet()).isFalse();
                assertThat(events.get(1 - winner).isSet()).isTrue();
              });
        });
  }

  @Test
  void aQuorumEmitsWhenEnoughHaveSignaled() {
    var wait = Recorder.of(resumeOnQuorum(2, List.of(a, b, c)));

    c.set();
    assertThat(wait.isSilent()).isTrue();
    a.set();

    assertThat(wait.value()).containsExactly(true, false, true);
    assertThat(b.waiterCount()).isZero();
  }

  @Test
  void aQuorumTakesTheLowestIndicesAndNoMore() {
    List.of(a, b, c).forEach(AutoResetEvent::set);

    assertThat(Recorder.of(resumeOnQuorum(0, List.of(a, b))).value()).containsExactly(false, false);
    assertThat(Recorder.of(resumeOnQuorum(2, List.of(a, b, c))).value())
        .containsExactly(true, true, false);

    assertThat(c.isSet()).isTrue();
  }

  @Test
  void aQuorumMissedAtTheDeadlineReportsAndKeepsWhatItTook() {
    b.set();
    var wait = Recorder.of(resumeOnQuorum(2, List.of(a, b, c), HOUR, timer));

    timer.runAll();

    assertThat(wait.value()).containsExactly(false, true, false);
    assertThat(b.isSet()).isFalse();
  }

  @Test
  void aQuorumEndsAsSoonAsFailuresMakeItImpossible() {
    var second = new CompletableSignal();
    a.set();
    var wait = Recorder.of(resumeOnQuorum(3, List.of(a, failed(), second, b)));
    assertThat(wait.isSilent()).isTrue();

    second.fail(new IOException("down"));

    assertThat(wait.value()).containsExactly(true, false, false, false);
  }

  @Test
  void aQuorumImpossibleOnArrivalStillReportsWhoWasThere() {
    a.set();

    var wait = Recorder.of(resumeOnQuorum(2, List.of(failed(), failed(), a), HOUR, timer));

    assertThat(wait.value()).containsExactly(false, false, true);
    assertThat(timer.scheduled()).isZero();
  }

  @Test
  void neededMustBeWithinTheNumberOfHandles() {
    for (int needed : new int[] {-1, 3}) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> resumeOnQuorum(needed, List.of(a, b)))
          .withMessage("needed must be from 0 to 2, the number of handles: " + needed);
    }
  }

  private static CompletableSignal failed() {
    var signal = new CompletableSignal();
    signal.fail(new IOException("down"));
    return signal;
  }
}
