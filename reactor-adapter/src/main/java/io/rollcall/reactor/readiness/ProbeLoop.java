package io.rollcall.reactor.readiness;

import io.rollcall.reactor.Handles;
import io.rollcall.reactor.Waits;
import io.rollcall.reactor.readiness.Check.Polling;
import io.rollcall.reactor.readiness.CheckState.Status;
import java.time.Duration;
import java.util.concurrent.TimeoutException;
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

  ProbeLoop(ProbeWorker worker, Polling polling, Timing timing, Reporter reporter) {
    this.worker = worker;
    this.polling = polling;
    this.timing = timing;
    this.reporter = reporter;
  }

  /** The loop ends only if the timer rejects a pause, and then the check cannot stay ready. */
  Disposable start() {
    return Mono.defer(this::runOnce)
        .then(timing.pause(polling.every()))
        .repeat()
        .subscribe(null, reporter::down);
  }

  private Mono<Void> runOnce() {
    if (worker.isStuck()) {
      judge(new TimeoutException("an earlier run still blocks its thread"), null);
      return Mono.empty();
    }
    long start = timing.nanos();
    return Waits.tryAwait(Handles.of(worker.run()), polling.timeout(), timing.timer())
        .flatMap(
            inTime ->
                inTime
                    ? Mono.<Void>empty()
                    : Mono.error(new TimeoutException("no answer within " + polling.timeout())))
        .materialize()
        .doOnNext(end -> judge(end.getThrowable(), Duration.ofNanos(timing.nanos() - start)))
        .then();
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
    reporter.report(status, lastFailure, took, () -> true);
  }
}
