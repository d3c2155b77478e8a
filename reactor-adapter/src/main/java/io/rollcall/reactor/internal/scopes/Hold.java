package io.rollcall.reactor.internal.scopes;

import static java.util.Objects.requireNonNull;

import io.rollcall.AsyncSemaphore;
import io.rollcall.Handle;
import io.rollcall.engine.Grant;
import io.rollcall.engine.Resumable;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.jspecify.annotations.Nullable;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

/** The lock that one scope has acquired. It travels in the body's {@code Context}. */
final class Hold implements Grant {
  /*
   * A scope nested on the same lock does not go to the mutex. It becomes a user of the innermost
   * hold on that lock, and contends with its siblings for that hold's own turnstile. So the holds on
   * one lock form a tree, in which only the root has the mutex.
   *
   * `users` counts the hold's own scope and the nested ones, waiting or running. The last to leave
   * gives the grant back and leaves the parent. Zero is final, which is why a Context that is kept
   * too long owns nothing.
   */
  private static final AtomicIntegerFieldUpdater<Hold> USERS =
      AtomicIntegerFieldUpdater.newUpdater(Hold.class, "users");
  private static final AtomicReferenceFieldUpdater<Hold, @Nullable Hold> ENCLOSING =
      AtomicReferenceFieldUpdater.newUpdater(Hold.class, Hold.class, "enclosing");
  private static final AtomicReferenceFieldUpdater<Hold, @Nullable AsyncSemaphore> TURNSTILE =
      AtomicReferenceFieldUpdater.newUpdater(Hold.class, AsyncSemaphore.class, "turnstile");

  /** Dropped by the last user, since it leads to the scope and so to the Context around that. */
  private @Nullable Grant grant;

  private final Claim claim;

  /** The hold on the same lock that this one is a user of. */
  private final @Nullable Hold parent;

  /** The next hold outward in the Context, on whatever lock. Anyone may splice dead ones out. */
  private volatile @Nullable Hold enclosing;

  private volatile int users;
  private volatile @Nullable AsyncSemaphore turnstile;

  Hold(Grant grant, Claim claim, @Nullable Hold parent, ContextView context) {
    this.grant = grant;
    this.claim = claim;
    this.parent = parent;
    // No fence: handing the hold to the body publishes it.
    ENCLOSING.lazySet(this, innermost(context));
    USERS.lazySet(this, 1);
  }

  /** Becomes a user of the innermost live hold on the lock, if there is one, and returns it. */
  static @Nullable Hold enter(Claim claim, ContextView context) {
    Hold hold = innermost(context);
    while (hold != null && !(claim.equals(hold.claim) && hold.tryAddUser())) {
      // A Context that is handed on from scope to scope would otherwise chain them up for ever.
      Hold outer = firstLive(hold.enclosing);
      hold.enclosing = outer;
      hold = outer;
    }
    return hold;
  }

  Context addTo(Context context) {
    return context.put(Hold.class, this);
  }

  /** Returns what the scopes nested directly in this one contend for. */
  Handle turnstile() {
    while (true) {
      AsyncSemaphore existing = turnstile;
      if (existing != null) {
        return existing;
      }
      TURNSTILE.compareAndSet(this, null, new AsyncSemaphore(1));
    }
  }

  /** Removes one user. Returns the waiters that this let in, for the caller to resume. */
  @Override
  public @Nullable Resumable giveBack() {
    Resumable admitted = null;
    for (Hold hold = this; hold != null && hold.removeUser(); hold = hold.parent) {
      admitted = Resumable.concat(admitted, requireNonNull(hold.grant).giveBack());
      hold.grant = null;
    }
    return admitted;
  }

  private static @Nullable Hold innermost(ContextView context) {
    return firstLive(context.getOrDefault(Hold.class, null));
  }

  private static @Nullable Hold firstLive(@Nullable Hold hold) {
    while (hold != null && hold.users == 0) {
      hold = hold.enclosing;
    }
    return hold;
  }

  private boolean tryAddUser() {
    for (int seen = users; seen > 0; seen = users) {
      if (USERS.compareAndSet(this, seen, seen + 1)) {
        return true;
      }
    }
    return false;
  }

  private boolean removeUser() {
    return USERS.getAndDecrement(this) == 1;
  }
}
