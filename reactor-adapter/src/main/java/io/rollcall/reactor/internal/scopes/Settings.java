package io.rollcall.reactor.internal.scopes;

import io.rollcall.engine.Timeout;
import io.rollcall.reactor.internal.trace.Sites;
import org.jspecify.annotations.Nullable;

/**
 * How a scope acquires and ends, whatever it holds. What diagnostics add is in a copy of these, so
 * that a scope is no larger without them.
 *
 * @param site where the scope was assembled, if that is known
 * @param trace null except in the copy of one subscription
 */
record Settings(
    Timeout timeout,
    boolean finishOnCancel,
    @Nullable String name,
    @Nullable String site,
    @Nullable ScopeTrace trace) {
  static final Settings NONE = new Settings(Timeout.NONE, false, null);

  Settings(Timeout timeout, boolean finishOnCancel, @Nullable String name) {
    this(timeout, finishOnCancel, name, null, null);
  }

  Settings assembledHere() {
    String here = Sites.here();
    return here == null ? this : new Settings(timeout, finishOnCancel, name, here, null);
  }

  Settings tracedBy(ScopeTrace trace) {
    return new Settings(timeout, finishOnCancel, name, site, trace);
  }

  /** Keys may be private, so they show only while diagnostics are enabled. */
  String explainTimeout(Claim claim) {
    String detailed = trace == null ? null : trace.explainTimeout(timeout);
    return detailed != null
        ? detailed
        : nameOf(claim) + " did not get " + claim.noun() + " within " + timeout;
  }

  /** Returns what to call a scope with these settings. */
  String nameOf(Claim claim) {
    return name != null ? name : claim.operator();
  }
}
