package io.rollcall.waitset;

import static java.util.Objects.requireNonNull;

import io.rollcall.Handle;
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
  private @Nullable Waiter waiter;

  /** Set while an external source is being watched. */
  private volatile @Nullable Object context;

  public HandleMember(SetMachine<K, A> set, K key, Handle handle, @Nullable A action) {
    this(set, key, Waitables.of(handle), action);
  }

  private HandleMember(SetMachine<K, A> set, K key, Waitable handle, @Nullable A action) {
    super(set, key, handle.isFleeting());
    Waitable recurrence = handle.recurrence();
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
  public boolean isOpen() {
    return !retired;
  }

  @Override
  public void resume() {
    wake();
  }

  @Override
  public Object arbiter() {
    return this;
  }

  @Override
  public @Nullable Object context() {
    return context;
  }

  @Override
  protected boolean repeats() {
    return repeats;
  }

  @Override
  protected void watch(Object context) {
    try {
      waiter = requireNonNull(source.join(this, false));
    } catch (Throwable thrown) {
      report(thrown);
      wake();
      return;
    }
    if (waiter instanceof ExternalWaiter<?> external) {
      this.context = context;
      external.start(source);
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
    Waiter unfired = waiter;
    waiter = null;
    Resumable letThrough = unfired == null ? null : unfired.abandon();
    if (fleeting) {
      context = null;
    }
    return Resumable.afterCancellation(letThrough);
  }
}
