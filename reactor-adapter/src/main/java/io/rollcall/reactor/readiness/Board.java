package io.rollcall.reactor.readiness;

import static java.util.Objects.requireNonNull;

import io.rollcall.CompletableSignal;
import io.rollcall.Handle;
import io.rollcall.SequenceCounter;
import io.rollcall.engine.Tickets;
import io.rollcall.reactor.readiness.CheckState.Status;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.FluxSink;

/** The shared state of a {@link Readiness}, and those who wait on it. */
final class Board {
  /*
   * A finding is applied under the lock, which is this object's monitor, by the thread that brings it, so findings take effect in the
   * order of arrival, and a report is always one moment. What follows from it (starting or stopping
   * a check, telling a subscriber, acknowledging a ticket) runs user code. That is queued as an
   * effect under the lock, and run after it.
   */

  /** The next moment at which the service is ready or closed, and its report. */
  static final class Verdict {
    private final CompletableSignal reached = new CompletableSignal();

    /** Written before the signal completes. */
    private @Nullable ReadinessReport report;

    Handle reached() {
      return reached;
    }

    ReadinessReport report() {
      return requireNonNull(report);
    }
  }

  private record Fall(Session session, Throwable cause) {}

  private final Timing timing;
  private final Effects effects = new Effects();
  private final SequenceCounter acknowledged = new SequenceCounter(0);

  /** Bad news that is on its way, and that no later good news may overtake. */
  private final Queue<Fall> falls = new ConcurrentLinkedQueue<>();

  // Guarded by the lock.
  private final Graph graph = new Graph(this::startCheck, this::stopCheck);
  private final Set<Listener> listeners = new LinkedHashSet<>();
  private @Nullable Verdict awaited;
  private long lastTicket;
  private boolean closed;

  /** The report of the present state, or null. Written under the lock, and read without. */
  private volatile @Nullable ReadinessReport report;

  Board(Timing timing) {
    this.timing = timing;
  }

  /** Adds the first checks. If one is refused, no effect runs and so none is started. */
  void start(List<Check> checks) {
    List<Node> nodes = checks.stream().map(this::nodeFor).toList();
    update(() -> nodes.forEach(graph::add));
  }

  long add(Check check) {
    Node node = nodeFor(check);
    return updateAndGet(
        () -> {
          if (closed) {
            throw new IllegalStateException("cannot add '" + check.name() + "' after close()");
          }
          graph.add(node);
          announce();
          return issueTicket();
        });
  }

  long remove(String name) {
    Instant now = timing.now();
    return updateAndGet(
        () -> {
          applyFalls(now);
          if (!closed && graph.remove(name, now)) {
            announce();
          }
          return issueTicket();
        });
  }

  void close() {
    Instant now = timing.now();
    update(
        () -> {
          if (!closed) {
            closed = true;
            graph.stopAll(new NotReady("closed"), now);
            List<Listener> leaving = List.copyOf(listeners);
            listeners.clear();
            announce();
            leaving.forEach(this::sendLast);
          }
        });
  }

  Handle acknowledgment(long ticket) {
    Tickets.requireIssued(ticket, locked(() -> lastTicket));
    return acknowledged.reached(ticket);
  }

  ReadinessReport report() {
    ReadinessReport cached = report;
    return cached != null ? cached : locked(this::currentReport);
  }

  Verdict verdict() {
    return locked(
        () -> {
          if (awaited == null) {
            awaited = new Verdict();
          }
          Verdict verdict = awaited;
          if (takeVerdict() != null) {
            verdict.reached.complete(); // It is new, so this resumes nobody.
          }
          return verdict;
        });
  }

  void subscribe(FluxSink<ReadinessReport> sink) {
    Listener listener = new Listener(sink);
    update(
        () -> {
          if (closed) {
            sendLast(listener);
          } else {
            listeners.add(listener);
          }
        });
    sink.onDispose(() -> locked(() -> listeners.remove(listener)));
    sink.onRequest(n -> update(() -> offer(listener, () -> listener.requested(n))));
  }

  private Node nodeFor(Check check) {
    return new Node(check, check.watch(timing), timing.now());
  }

  private synchronized <T> T locked(Supplier<T> section) {
    return section.get();
  }

  private <T> T updateAndGet(Supplier<T> section) {
    T result = locked(section);
    effects.run();
    return result;
  }

  private void update(Runnable section) {
    synchronized (this) {
      section.run();
    }
    effects.run();
  }

  // The lock is held in every method from here on, but not in the effects that they queue.

  private ReadinessReport currentReport() {
    ReadinessReport current = report;
    if (current == null) {
      current = new ReadinessReport(!closed && graph.isReady(), closed, graph.states());
      report = current;
    }
    return current;
  }

  private void applyFalls(Instant now) {
    for (Fall fall = falls.poll(); fall != null; fall = falls.poll()) {
      fall.session().apply(Status.NOT_READY, fall.cause(), null, now);
    }
  }

  private long issueTicket() {
    long ticket = ++lastTicket;
    effects.add(() -> acknowledged.advanceTo(ticket));
    return ticket;
  }

  /** Follows a change of a status or of the membership. */
  private void announce() {
    report = null;
    Verdict verdict = takeVerdict();
    if (verdict != null) {
      effects.add(verdict.reached::complete);
    }
    for (Listener listener : listeners) {
      offer(listener, listener::changed);
    }
  }

  private @Nullable Verdict takeVerdict() {
    Verdict verdict = awaited;
    if (verdict == null || !(closed || graph.isReady())) {
      return null;
    }
    awaited = null;
    verdict.report = currentReport();
    return verdict;
  }

  /** Tells a listener of an event, and sends it the current report if that makes one due. */
  private void offer(Listener listener, Runnable event) {
    event.run();
    if (listeners.contains(listener) && listener.takeTurn()) {
      ReadinessReport due = currentReport();
      effects.add(
          () -> {
            listener.sink.next(due);
            update(() -> offer(listener, listener::delivered));
          });
    }
  }

  /** The sink buffers this one report until there is demand. */
  private void sendLast(Listener listener) {
    ReadinessReport last = currentReport();
    effects.add(() -> listener.sink.next(last).complete());
  }

  private void startCheck(Node node) {
    Session session = new Session(node);
    node.session = session;
    effects.add(session::begin);
  }

  private void stopCheck(Node node) {
    Session session = node.session;
    if (session != null) {
      node.session = null;
      session.stopped = true;
      effects.add(session.running::dispose);
    }
  }

  /** One start of one check. */
  final class Session implements Reporter {
    private final Node node;
    private final Disposable.Swap running = Disposables.swap();
    private volatile boolean stopped;

    private Session(Node node) {
      this.node = node;
    }

    private void begin() {
      if (!stopped) {
        running.update(node.watch.start(this));
      }
    }

    @Override
    public void report(
        Status status,
        @Nullable Throwable cause,
        @Nullable Duration took,
        BooleanSupplier stillTrue) {
      Instant now = timing.now();
      update(
          () -> {
            applyFalls(now);
            if (stillTrue.getAsBoolean()) {
              apply(status, cause, took, now);
            }
          });
    }

    @Override
    public void downSoon(Throwable cause) {
      falls.add(new Fall(this, cause));
    }

    private void apply(
        Status status, @Nullable Throwable cause, @Nullable Duration took, Instant now) {
      if (stopped) {
        return;
      }
      boolean changed = status != node.status;
      node.cause = cause;
      node.lastDuration = took != null ? took : node.lastDuration;
      graph.setStatus(node, status, now);
      report = null;
      if (changed) {
        announce();
      }
    }
  }
}
