package io.rollcall.reactor.readiness;

import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.FluxSink;

/**
 * Those who wait for a board to be ready, or listen to its changes. Guarded by the board's lock,
 * which every method but {@link #subscribe} needs to be held.
 */
final class Audience {
  private final Board board;
  private final Effects effects;
  private final Set<Listener> listeners = new LinkedHashSet<>();
  private @Nullable Verdict awaited;

  Audience(Board board, Effects effects) {
    this.board = board;
    this.effects = effects;
  }

  void subscribe(FluxSink<ReadinessReport> sink) {
    Listener listener = new Listener(sink);
    board.update(
        () -> {
          if (board.isClosed()) {
            sendLast(listener);
          } else {
            listeners.add(listener);
          }
        });
    sink.onDispose(() -> board.update(() -> listeners.remove(listener)));
    sink.onRequest(n -> board.update(() -> offer(listener, () -> listener.requested(n))));
  }

  Verdict verdict() {
    if (board.isReadyOrClosed()) {
      Verdict now = new Verdict();
      now.reach(board.currentReport()); // It is new, so this resumes nobody.
      return now;
    }
    if (awaited == null) {
      awaited = new Verdict();
    }
    return awaited;
  }

  /** Follows a change of a status or of the membership. */
  void announce() {
    reachVerdictIfDue();
    for (Listener listener : listeners) {
      offer(listener, listener::changed);
    }
  }

  /** Follows the close. */
  void dismiss() {
    reachVerdictIfDue();
    listeners.forEach(this::sendLast);
    listeners.clear();
  }

  private void reachVerdictIfDue() {
    Verdict verdict = awaited;
    if (verdict != null && board.isReadyOrClosed()) {
      awaited = null;
      ReadinessReport report = board.currentReport();
      effects.add(() -> verdict.reach(report));
    }
  }

  /** Tells a listener of an event, and sends it the current report if that makes one due. */
  private void offer(Listener listener, Runnable event) {
    event.run();
    if (listeners.contains(listener) && listener.takeTurn()) {
      ReadinessReport due = board.currentReport();
      effects.add(
          () -> {
            listener.sink.next(due);
            board.update(() -> offer(listener, listener::delivered));
          });
    }
  }

  /** The sink buffers this one report until there is demand. */
  private void sendLast(Listener listener) {
    ReadinessReport last = board.currentReport();
    effects.add(() -> listener.sink.next(last).complete());
  }
}
