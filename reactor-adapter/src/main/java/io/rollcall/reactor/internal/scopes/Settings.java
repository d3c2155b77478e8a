package io.rollcall.reactor.internal.scopes;

import io.rollcall.engine.Timeout;
import org.jspecify.annotations.Nullable;

/** How a scope acquires and ends, whatever it holds. */
record Settings(Timeout timeout, boolean finishOnCancel, @Nullable String name) {
  static final Settings NONE = new Settings(Timeout.NONE, false, null);

  /** Returns what to call a scope with these settings. */
  String nameOf(Claim claim) {
    return name != null ? name : claim.operator();
  }
}
