package io.rollcall;

import static java.util.Objects.requireNonNull;

import io.rollcall.engine.Claimant;
import io.rollcall.engine.Grant;
import io.rollcall.engine.Resumable;
import io.rollcall.engine.Trampoline;
import io.rollcall.engine.Uncaught;
import io.rollcall.engine.Waitable;
import io.rollcall.engine.Waiter;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * An {@link AsyncMutex} for each key. A key's lock is made on first use and dropped when it is
 * neither held nor awaited, so any number of keys can pass through.
 *
 * @param <K> the type of the keys, which must be fit for a {@link ConcurrentHashMap}
 */
public final class KeyedMutex<K> {
  /*
   * The danger is dropping a lock that someone has looked up and is about to take. So whoever may
   * take a lock is counted as its visitor first, and a lock is dropped only when it is free and has
   * no visitor. Both happen inside the map's atomic compute for that key. A free lock has no waiters,
   * and only a visitor can take a free lock, so one that passes the test stays idle.
   */
  private final ConcurrentHashMap<K, KeyLock> locks = new ConcurrentHashMap<>();

  /** Creates one in which no key is locked. */
  public KeyedMutex() {}

  /** Returns a handle whose every wait takes one hold of the key's lock for the owner. */
  public Handle lockFor(K key, Object owner) {
    return new ForOwner(requireNonNull(key, "key"), requireNonNull(owner, "owner"));
  }

  /** Takes one hold if the key's lock is free or already the owner's. */
  public boolean tryLock(K key, Object owner) {
    requireNonNull(key, "key");
    requireNonNull(owner, "owner");
    boolean locked = visit(key).tryLock(owner);
    dropIfIdle(key, 1);
    return locked;
  }

  /**
   * Drops one hold of the key's lock. After the last, the lock goes to the longest waiter.
   *
   * @throws IllegalMonitorStateException if {@code owner} does not hold that lock
   */
  public void unlock(K key, Object owner) {
    requireNonNull(key, "key");
    requireNonNull(owner, "owner");
    KeyLock lock = locks.get(key);
    if (lock == null) {
      throw MutexQueue.notHeldBy(owner);
    }
    Trampoline.resumeAfter(lock.release(owner), () -> dropIfIdle(key, 0));
  }

  /** Returns the number of keys that are held or awaited. It is exact when no call is under way. */
  public int size() {
    return locks.size();
  }

  /** Returns the number of pending waits on all keys. It takes time in proportion to the size. */
  public int waiterCount() {
    return locks.values().stream().mapToInt(KeyLock::length).sum();
  }

  @Override
  public String toString() {
    return "KeyedMutex[keys=" + size() + ", waiters=" + waiterCount() + "]";
  }

  private KeyLock visit(K key) {
    return locks.compute(key, (k, lock) -> (lock != null ? lock : new KeyLock()).withVisitor());
  }

  private void dropIfIdle(K key, int visitorsLeaving) {
    locks.computeIfPresent(key, (k, lock) -> lock.unlessIdle(visitorsLeaving));
  }

  /** Drops the lock for someone who has no caller to throw the key's exception to. */
  private void tidy(K key) {
    Uncaught.guard(() -> dropIfIdle(key, 0));
  }

  private final class ForOwner extends Handle implements Waitable {
    private final K key;
    private final Object owner;

    ForOwner(K key, Object owner) {
      this.key = key;
      this.owner = owner;
    }

    @Override
    public Waiter join(Claimant claimant, boolean probe) {
      KeyLock lock = visit(key);
      try {
        return new ForKey(key, lock, claimant, owner).join(probe);
      } finally {
        dropIfIdle(key, 1);
      }
    }

    @Override
    public @Nullable Grant takeQuickly() {
      KeyLock lock = visit(key);
      boolean locked = lock.lockQuickly(owner);
      dropIfIdle(key, 1);
      return locked ? () -> release(lock) : null;
    }

    @Override
    public boolean consumes() {
      return true;
    }

    @Override
    public String toString() {
      return KeyedMutex.this + ".lockFor(" + key + ", " + MutexQueue.identityOf(owner) + ")";
    }

    private @Nullable Resumable release(KeyLock lock) {
      Resumable admitted = lock.release(owner);
      tidy(key);
      return admitted;
    }
  }

  private static final class KeyLock extends MutexQueue {
    /** Guarded by the map's compute. */
    private int visitors;

    KeyLock withVisitor() {
      visitors++;
      return this;
    }

    @Nullable KeyLock unlessIdle(int visitorsLeaving) {
      visitors -= visitorsLeaving;
      return visitors == 0 && holdCount() == 0 ? null : this;
    }
  }

  private final class ForKey extends MutexQueue.ForHold {
    private final K key;

    ForKey(K key, KeyLock lock, Claimant claimant, Object owner) {
      super(lock, claimant, owner);
      this.key = key;
    }

    @Override
    protected void cleanUp() {
      tidy(key);
    }
  }
}
