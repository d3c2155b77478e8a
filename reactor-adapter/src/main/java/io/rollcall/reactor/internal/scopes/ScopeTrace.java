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
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** The entry of a scope's acquisition, and the maker of its holds' entries. */
final class ScopeTrace extends Trace {
  /**
   * One part that the scope is queued for.
   *
   * @param rest the parts that it has yet to get, with this one first
   */
  private record Queued(
      List<Part> rest, @Nullable Hold parent, @Nullable Holding held, long arrival) {}

  private final Scope<?> scope;
  private final Claim claim;
  private final AtomicBoolean over = new AtomicBoolean();
  private volatile @Nullable Queued queued;

  ScopeTrace(Tracing tracing, Scope<?> scope, Claim claim, Settings settings) {
    super(tracing, Text.brief(settings.nameOf(claim)), settings.site());
    this.scope = scope;
    this.claim = claim;
  }

  static String nameOf(Part part) {
    Object key = part.key();
    return Names.of(part.source(), key == null ? null : Text.brief(key));
  }

  static Contention.Gate gateOf(Part part, @Nullable Hold parent) {
    return new Contention.Gate(
        parent != null ? parent : part.target(), part.shared(), () -> nameOf(part));
  }

  /** Notes that it is about to wait for the first of those parts, inside that hold of it if any. */
  void queuesFor(List<Part> rest, @Nullable Hold parent, @Nullable Holding held) {
    queued = new Queued(rest, parent, held, Shift.arrival());
    list();
  }

  /** Returns the grant as one that is in the ledger until it is given back. Never throws. */
  Grant holding(Part part, Grant grant) {
    queued = null;
    try {
      Ledger ledger = tracing.ledgerOf(part.source());
      Ledger.Entry entry = new Ledger.Entry(Ledger.Key.of(part.key()), part.mode(), name, site);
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

  /** Returns a message that names what it was waiting for, and who has that. */
  @Nullable String explainTimeout(Timeout timeout) {
    Queued last = queued;
    if (last == null || Tracing.current() != tracing) {
      return null;
    }
    Part part = last.rest().get(0);
    List<Ledger.Entry> holders =
        List.copyOf(tracing.ledgerOf(part.source()).of(Ledger.Key.of(part.key())));
    String missed = name + " did not get " + describe(part) + " within " + timeout;
    return holders.stream()
        .min(Comparator.comparingLong(entry -> entry.order))
        .map(longest -> missed + ": " + describe(longest, holders.size() - 1))
        .orElse(missed + ": no scope that began since diagnostics were enabled holds it");
  }

  @Override
  public @Nullable Look look() {
    Queued now = queued;
    if (now == null || !scope.isQueued() || !isStill(now)) {
      return null;
    }
    Part part = now.rest().get(0);
    Contention contention =
        part.isLock()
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
      Uncaught.guard(() -> unlist(outcome));
      Tracing.announce(name, outcome, Tracing.between(startNanos, Tracing.now()));
    }
  }

  private static @Nullable Resumable release(
      Object source, Ledger ledger, Ledger.Entry entry, Events.@Nullable Span span, Grant grant) {
    Uncaught.guard(
        () -> {
          ledger.remove(entry);
          if (span != null) {
            span.close(
                entry.holder,
                () -> Names.of(source, entry.key.text()) + entry.mode,
                entry.site,
                "released");
          }
        });
    return grant.giveBack();
  }

  private static String describe(Part part) {
    return nameOf(part) + part.mode();
  }

  private static String describe(Ledger.Entry longest, int others) {
    String age = Text.of(Tracing.between(longest.sinceNanos, Tracing.now()));
    String holder = "\"" + longest.holder + "\" at " + longest.site + " has held it for " + age;
    return others == 0 ? holder : holder + ", and " + others + " more hold it";
  }
}
