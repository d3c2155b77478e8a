package io.rollcall.reactor.internal.scopes;

import io.rollcall.engine.Grant;
import io.rollcall.reactor.internal.trace.Contention;
import java.util.List;
import org.jspecify.annotations.Nullable;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

/**
 * The locks of a scope that has several, as one link, so that a nested scope finds its own without
 * a scan. Its users are the scope and each hold that is live.
 */
final class Holds extends Holding {
  /** Written only before the body starts, but a snapshot may read it meanwhile. */
  private final ByTarget<Hold> byTarget = new ByTarget<>();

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
    byTarget.put(hold.part, hold);
  }

  boolean isEmpty() {
    return byTarget.isEmpty();
  }

  @Override
  public List<Contention.Gate> gates() {
    return byTarget.values().flatMap(hold -> hold.gates().stream()).toList();
  }

  @Override
  @Nullable Hold find(Part part) {
    return byTarget.get(part);
  }
}
