package io.rollcall.reactor.internal.scopes;

import io.rollcall.engine.Grant;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

/**
 * The locks of a scope that has several, as one link, so that a nested scope finds its own without
 * a scan. Its users are the scope and each hold that is live.
 */
final class Holds extends Holding {
  /** Written only before the body starts. */
  private final Map<Part.Target, Hold> byTarget = new HashMap<>();

  Holds(ContextView context) {
    super(context);
  }

  /** Returns a hold that is no link itself, and keeps this one live. */
  Hold newHold(Grant grant, Part part, @Nullable Hold parent) {
    tryAddUser();
    Grant counted =
        () -> {
          removeUser();
          return grant.giveBack();
        };
    return new Hold(counted, part, parent, Context.empty());
  }

  /** Runs the key's code, which may throw. */
  void list(Hold hold) {
    byTarget.put(hold.part.target(), hold);
  }

  boolean isEmpty() {
    return byTarget.isEmpty();
  }

  @Override
  @Nullable Hold find(Part part) {
    return byTarget.get(part.target());
  }
}
