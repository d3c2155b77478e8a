package io.rollcall.reactor.internal.scopes;

import io.rollcall.WaitRejectedException;
import io.rollcall.engine.Grant;
import io.rollcall.engine.Resumable;
import io.rollcall.engine.Shift;
import io.rollcall.engine.Timeout;
import io.rollcall.engine.Uncaught;
import io.rollcall.reactor.AcquireTimeoutException;
import io.rollcall.reactor.internal.Text;
import io.rollcall.reactor.internal.trace.Contention;
import io.rollcall.reactor.internal.trace.Events;
import io.rollcall.reactor.internal.trace.Ledger;
import io.rollcall.reactor.internal.trace.Names;
import io.rollcall.reactor.internal.trace.Trace;
import io.rollcall.reactor.internal.trace.Tracing;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The entry of a scope's acquisition, and the maker of its holds' entries. */
final class ScopeTrace extends Trace {
  /**
   * One part that the scope waits for.
   *
   * @param rest the parts that it has yet to get, with this one first
   * @param arrival its place in the queue's own order, or negative while it has none, as a probe
   *     never does
   */
  private record Queued(
      List<Part> rest, @Nullable Hold parent, @Nullable Holding held, long arrival) {}

  private final Entrant scope;
  private final Claim claim;
  private final AtomicBoolean over = new AtomicBoolean();
  private volatile @Nullable Queued queued;

  ScopeTrace(Tracing tracing, Entrant scope, Claim claim, Settings settings) {
    super(tracing, Text.brief(settings.nameOf(claim)), settings.site);
    this.scope = scope;
    this.claim = claim;
  }

  static String nameOf(Part part) {
    Object key = part.key();
    return Names.of(part.source(), key == null ? null : Text.brief(key));
  }

  static Contention.Gate gateOf(Part part, @Nullable Hold parent) {
    Supplier<String> name = () -> nameOf(part);
    return parent != null
        ? new Contention.Gate(parent, null, part.shared(), name)
        : new Contention.Gate(part.source(), part.key(), part.shared(), name);
  }

  /** Notes that it is about to wait for the first of those parts, inside that hold of it if any. */
  void queuesFor(List<Part> rest, @Nullable Hold parent, @Nullable Holding held) {
    queued = new Queued(rest, parent, held, -1);
    list();
  }

  /** Notes its place. The queue's lock is held, so the numbers are in the order of the queue. */
  void takeNumber() {
    Queued now = queued;
    if (now != null) {
      queued = new Queued(now.rest(), now.parent(), now.held(), Shift.arrival());
    }
  }

  /** Returns the grant as one that is in the ledger until it is given back. Never throws. */
  Grant holding(Part part, @Nullable Hold parent, Grant grant) {
    queued = null;
    try {
      Ledger ledger = tracing.ledgerOf(part.source());
      Ledger.Entry entry =
          new Ledger.Entry(part.key(), depthInside(parent), part.mode(), name, site);
      Events.Span span = Events.beginHold();
      Grant recorded = () -> release(part.source(), ledger, entry, span, grant);
      ledger.add(entry);
      return recorded;
    } catch (Throwable thrown) {
      Uncaught.report(thrown);
      return grant;
    }
  }

  void acquired() {
    end("acquired");
  }

  /** Ends it, unless the scope had all that it wanted. Without a failure, it was cancelled. */
  void gaveUp(@Nullable Throwable failure) {
    if (failure instanceof AcquireTimeoutException) {
      end("timeout");
    } else if (failure instanceof WaitRejectedException) {
      end("rejected");
    } else {
      end(failure == null ? "cancelled" : "failed");
    }
  }

  /** Returns a message that names what it was waiting for and who has that, or else null. */
  @Nullable String explainTimeout(Timeout timeout) {
    Queued last = queued;
    if (last == null || !tracing.isCurrent()) {
      return null;
    }
    Part part = last.rest().get(0);
    try {
      Ledger.Entry oldest =
          tracing.ledgerOf(part.source()).oldest(part.key(), depthInside(last.parent()));
      return name
          + " did not get "
          + describe(part)
          + " within "
          + timeout
          + ": "
          + holderOf(oldest);
    } catch (Throwable thrown) { // From the key's code. The scope must still end.
      Uncaught.report(thrown);
      return null;
    }
  }

  @Override
  public @Nullable Look look() {
    Queued now = queued;
    if (now == null || !scope.isQueued() || !isStill(now)) {
      return null;
    }
    Part part = now.rest().get(0);
    Contention contention =
        part.isLock() && now.arrival() >= 0
            ? new Contention(gateOf(part, now.parent()), now.arrival(), now.held())
            : null;
    return new Look(
        nameOf(part),
        describe(part),
        now.rest().stream().map(ScopeTrace::describe).toList(),
        contention);
  }

  @Override
  protected String target() {
    List<Part> parts = claim.parts();
    return Text.firstFew(parts.stream().map(ScopeTrace::describe), parts.size());
  }

  private boolean isStill(Queued before) {
    Queued now = queued;
    return now != null && now.arrival() == before.arrival();
  }

  private void end(String outcome) {
    if (!over.get() && !over.getAndSet(true)) {
      queued = null;
      unlist(outcome);
      tracing.announce(name, outcome, Tracing.between(startNanos, Tracing.now()));
    }
  }

  private @Nullable Resumable release(
      Object source, Ledger ledger, Ledger.Entry entry, Events.@Nullable Span span, Grant grant) {
    Uncaught.guard(
        () -> {
          ledger.remove(entry);
          if (span != null && tracing.isCurrent()) {
            span.close(
                entry.holder,
                () -> Names.of(source, entry.key) + entry.mode,
                entry.site,
                "released");
          }
        });
    return grant.giveBack();
  }

  private static String describe(Part part) {
    return nameOf(part) + part.mode();
  }

  private static String holderOf(Ledger.@Nullable Entry oldest) {
    if (oldest == null) {
      return "no scope that began since diagnostics were enabled holds it";
    }
    String age = Text.of(Tracing.between(oldest.sinceNanos, Tracing.now()));
    return "\"" + oldest.holder + "\" at " + oldest.site + " has held it for " + age;
  }

  private static int depthInside(@Nullable Hold parent) {
    int depth = 0;
    for (Hold outer = parent; outer != null; outer = outer.parent) {
      depth++;
    }
    return depth;
  }
}
