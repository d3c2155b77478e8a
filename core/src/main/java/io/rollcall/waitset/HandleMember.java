package io.rollcall.waitset;

import io.rollcall.engine.Claimant;
import io.rollcall.engine.ExternalWaiter;
import io.rollcall.engine.Resumable;
import io.rollcall.engine.Waitable;
import io.rollcall.engine.Waitables;
import io.rollcall.engine.Waiter;
import org.jspecify.annotations.Nullable;

/** A member whose source is a handle, in whose queue it stands like any other waiter. */
public final class HandleMember<K, A> extends Member<K, A> implements Claimant {
  private final Waitable source;
  private final boolean repeats;
  private final @Nullable A action;

  /** Waiting, or holding a signal that has not been fired. Confined to the loop. */
  private @Nullable Waiter<?> waiter;

  public HandleMember(SetMachine<K, A> set, K key, Waitable handle, @Nullable A action) {
    super(set, key);
    Waitable recurrence = Waitables.recurrence(handle);
    this.source = recurrence != null ? recurrence : handle;
    this.repeats = recurrence != null;
    this.action = action;
  }

  /** Takes its place in the ready queue here, not on resuming, which an action can hold up. */
  @Override
  public Verdict offer(@Nullable Throwable failure) {
    return report(failure) ? Verdict.ACCEPT_AND_RESUME : Verdict.REFUSE;
  }

  @Override
  public void resume() {
    wake();
  }

  @Override
  protected boolean repeats() {
    return repeats;
  }

  @Override
  protected void watch(Object context) {
    try {
      waiter = Waitables.join(source, this, false);
    } catch (Throwable thrown) {
      report(thrown);
      wake();
      return;
    }
    if (waiter instanceof ExternalWaiter external) {
      external.start(context);
    } else if (!waiter.isWaiting()) {
      wake(); // A waiter that ends on arrival is not resumed.
    }
  }

  @Override
  protected @Nullable A take() {
    waiter = null;
    return action;
  }

  @Override
  protected @Nullable Resumable unwatch() {
    Waiter<?> unfired = waiter;
    waiter = null;
    return unfired == null ? null : unfired.abandon();
  }
}
