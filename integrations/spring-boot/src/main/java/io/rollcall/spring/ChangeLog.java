package io.rollcall.spring;

import io.rollcall.reactor.readiness.CheckState;
import io.rollcall.reactor.readiness.CheckState.Status;
import io.rollcall.reactor.readiness.ReadinessReport;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.commons.logging.Log;
import org.jspecify.annotations.Nullable;

/** Logs each flip of the readiness, and of an optional check, once. Reports come one at a time. */
final class ChangeLog implements Consumer<ReadinessReport> {
  private enum Phase {
    /** Not ready yet, but nothing has failed. */
    STARTING,
    READY,
    NOT_READY
  }

  private final Log log;
  private final Set<String> failedOptional = new HashSet<>();
  private @Nullable Phase phase;

  ChangeLog(Log log) {
    this.log = log;
  }

  @Override
  public void accept(ReadinessReport report) {
    Phase next = phaseOf(report);
    if (next != phase && next == Phase.NOT_READY) {
      log.warn(report);
    } else if (next != phase) {
      log.info(report);
    }
    phase = next;
    failedOptional.retainAll(report.checks().keySet());
    report.checks().forEach(this::follow);
  }

  private Phase phaseOf(ReadinessReport report) {
    if (report.ready()) {
      return Phase.READY;
    }
    boolean starting = phase == null || phase == Phase.STARTING;
    return starting
            && report.checks().values().stream().noneMatch(ChangeLog::hasFailedAndIsRequired)
        ? Phase.STARTING
        : Phase.NOT_READY;
  }

  private void follow(String name, CheckState state) {
    if (!state.required() && state.status() == Status.NOT_READY && failedOptional.add(name)) {
      log.warn("Optional check '" + name + "' is not ready: " + state.reason().orElse("no cause"));
    } else if (state.status() == Status.READY && failedOptional.remove(name)) {
      log.info("Optional check '" + name + "' is ready again");
    }
  }

  private static boolean hasFailedAndIsRequired(CheckState state) {
    return state.required() && state.status() == Status.NOT_READY;
  }
}
