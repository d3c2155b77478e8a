package io.rollcall.reactor.readiness;

import io.rollcall.Handle;
import io.rollcall.reactor.Handles;
import io.rollcall.reactor.Waits;
import io.rollcall.reactor.readiness.Check.Polling;
import io.rollcall.reactor.readiness.CheckState.Status;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;

/** Polls one probe: run it, judge the result, pause, and again. */
final class ProbeLoop {
  private final ProbeWorker worker;
  private final Polling polling;
  private final Timing timing;
  private final Reporter reporter;

  // Confined to the loop, whose steps follow one another.
  private Status status = Status.PENDING;
  private @Nullable Throwable lastFailure;
  private long failures;
  private long successes;

  /**
   * The probe's own last error since it last passed. A pass makes a new one, so that an error that
   * an earlier run gives late goes nowhere.
   */
  private volatile AtomicReference<@Nullable Throwable> lastError = new AtomicReference<>();

  ProbeLoop(ProbeWorker worker, Polling polling, Timing timing, Reporter reporter) {
    this.worker = worker;
    this.polling = polling;
    this.timing = timing;
    this.reporter = reporter;
  }

  /**
   * A run from an earlier start may have been cut short, so it gets its time to leave. The loop
   * ends only if the timer rejects a pause, and then the check cannot stay ready.
   */
  Disposable start() {
    Handle earlier = worker.stuckRun();
    Mono<Void> turnComes = earlier == null ? Mono.empty() : within(polling.timeout(), earlier);
    return turnComes.thenMany(Mono.defer(this::takeTurn).repeat()).subscribe(null, reporter::down);
  }

  /** A run that is overdue is made up for as soon as the one that is in its way has left. */
  private Mono<Void> takeTurn() {
    Handle stuck = worker.stuckRun();
    if (stuck == null) {
      return runOnce().then(timing.pause(polling.every()));
    }
    judge(new Overdue("an earlier run still blocks its thread", null), null);
    return within(polling.every(), stuck);
  }

  private Mono<Void> runOnce() {
    long start = timing.nanos();
    AtomicReference<@Nullable Throwable> errors = lastError;
    Mono<Void> run = worker.run(late -> noteLate(errors, late));
    return Waits.tryAwait(Handles.of(run), polling.timeout(), timing.timer())
        .flatMap(
            inTime ->
                inTime
                    ? Mono.<Void>empty()
                    : Mono.error(new Overdue("no answer within " + polling.timeout(), null)))
        .materialize()
        .doOnNext(end -> judge(end.getThrowable(), Duration.ofNanos(timing.nanos() - start)))
        .then();
  }

  private Mono<Void> within(Duration time, Handle left) {
    return Waits.tryAwait(left, time, timing.timer()).then();
  }

  private void noteLate(AtomicReference<@Nullable Throwable> errors, Throwable late) {
    errors.set(late);
    if (errors == lastError) {
      reporter.explainTimeout(late);
    }
  }

  private void judge(@Nullable Throwable failure, @Nullable Duration took) {
    failures = failure == null ? 0 : failures + 1;
    successes = failure == null ? successes + 1 : 0;
    if (failures >= polling.failureThreshold()) {
      status = Status.NOT_READY;
    } else if (successes >= polling.successThreshold()) {
      status = Status.READY;
    }
    if (failure != null || status == Status.READY) { // Until it is ready again, say why it is not.
      lastFailure = failure;
    }
    if (failure == null) {
      lastError = new AtomicReference<>();
    } else if (!(failure instanceof Overdue)) {
      lastError.set(failure);
    }
    Throwable known = lastError.get();
    if (failure instanceof Overdue && known != null) {
      lastFailure = new Overdue(failure.getMessage(), known);
    }
    reporter.report(status, lastFailure, took, () -> true);
    Throwable since = lastError.get();
    if (since != known && since != null) { // It came too early to find this report.
      reporter.explainTimeout(since);
    }
  }
}
