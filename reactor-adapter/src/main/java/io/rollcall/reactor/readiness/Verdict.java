package io.rollcall.reactor.readiness;

import static java.util.Objects.requireNonNull;

import io.rollcall.CompletableSignal;
import io.rollcall.Handle;
import org.jspecify.annotations.Nullable;

/** The next moment at which the service is ready or closed, and its report. */
final class Verdict {
  private final CompletableSignal reached = new CompletableSignal();

  /** Written before the signal completes. */
  private @Nullable ReadinessReport report;

  Handle reached() {
    return reached;
  }

  ReadinessReport report() {
    return requireNonNull(report);
  }

  void reach(ReadinessReport ofThatMoment) {
    report = ofThatMoment;
    reached.complete();
  }
}
