package io.rollcall;

import io.rollcall.engine.Claimant;
import io.rollcall.engine.WaitQueue;
import io.rollcall.engine.Waiter;
import java.util.IdentityHashMap;
import org.jspecify.annotations.Nullable;

/** The state of an {@link AsyncMutex}, or of one key of a {@link KeyedMutex}. */
class MutexQueue extends WaitQueue {
  /*
   * A free mutex has no waiters, because an unlock hands it straight to the first. So being free or
   * being the owner is all that a newcomer needs.
   *
   * An owner may be queued more than once, with strangers in between. When it gets the lock, its
   * other waits must enter too, or it would wait behind someone who waits for it. To find them
   * without a scan, each owner's waiters form a ring, and `oldest` points into each ring.
   */

  // All guarded by the lock.
  private @Nullable Object owner;
  private long holds;
  private @Nullable IdentityHashMap<Object, ForHold> oldest; // Null while nobody is queued.

  /** Describes an owner without running its code, or showing what it holds. */
  static String identityOf(Object owner) {
    return owner.getClass().getName() + "@" + Integer.toHexString(System.identityHashCode(owner));
  }

  static IllegalMonitorStateException notHeldBy(Object stranger) {
    return new IllegalMonitorStateException("the lock is not held by " + identityOf(stranger));
  }

  final int holdCount() {
    return (int) Math.min(read(() -> holds), Integer.MAX_VALUE);
  }

  final int waiterCount() {
    return queueLength();
  }

  final boolean tryLock(Object candidate) {
    lock();
    boolean admitted = admits(candidate);
    if (admitted) {
      enter(candidate);
    }
    unlock();
    return admitted;
  }

  final void release(Object holder) {
    lock();
    boolean held = exit(holder);
    unlockAndResume();
    if (!held) {
      throw notHeldBy(holder);
    }
  }

  @Override
  protected final void serve() {
    Waiter<?> next = nextToEnter();
    while (next != null) {
      settle(next);
      next = nextToEnter();
    }
  }

  private @Nullable Waiter<?> nextToEnter() {
    if (owner == null) {
      return firstWaiter();
    }
    return oldest == null ? null : oldest.get(owner);
  }

  private boolean admits(Object candidate) {
    return owner == null || owner == candidate;
  }

  private void enter(Object candidate) {
    owner = candidate;
    holds++;
  }

  private boolean exit(Object holder) {
    if (owner != holder) {
      return false;
    }
    if (--holds == 0) {
      owner = null;
    }
    return true;
  }

  private void addToRing(ForHold waiter) {
    if (oldest == null) {
      oldest = new IdentityHashMap<>(2);
    }
    ForHold first = oldest.putIfAbsent(waiter.owner, waiter);
    if (first != null) {
      waiter.earlier = first.earlier;
      waiter.later = first;
      first.earlier.later = waiter;
      first.earlier = waiter;
    }
  }

  private void removeFromRing(ForHold waiter) {
    if (oldest == null || firstWaiter() == null) {
      oldest = null;
    } else if (waiter.later == waiter) {
      oldest.remove(waiter.owner);
    } else if (oldest.get(waiter.owner) == waiter) {
      oldest.put(waiter.owner, waiter.later);
    }
    waiter.earlier.later = waiter.later;
    waiter.later.earlier = waiter.earlier;
    waiter.earlier = waiter;
    waiter.later = waiter;
  }

  static class ForHold extends Waiter<MutexQueue> {
    private final Object owner;
    private ForHold earlier = this;
    private ForHold later = this;

    ForHold(MutexQueue queue, Claimant claimant, Object owner) {
      super(queue, claimant);
      this.owner = owner;
    }

    @Override
    protected final boolean isReady() {
      return queue.admits(owner);
    }

    @Override
    protected final boolean mayOvertake() {
      return true;
    }

    @Override
    protected final void take() {
      queue.enter(owner);
    }

    @Override
    protected final void putBack() {
      queue.exit(owner);
    }

    @Override
    protected final void onQueued() {
      queue.addToRing(this);
    }

    @Override
    protected final void onDequeued() {
      queue.removeFromRing(this);
    }
  }
}
