package io.rollcall.engine;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A lock for short sections that never block. It is not reentrant and not fair. It is a superclass
 * rather than a field so that a handle is a single object.
 */
public abstract class SpinLock {
  /*
   * The version is odd while the lock is held. Locking is one compare-and-set and unlocking is one
   * release store, where a monitor costs two atomic operations. Nobody ever parks, so an unlock has
   * nobody to wake and needs no full fence.
   *
   * Because the version counts sections, a reader can check that none ran while it looked, as with
   * an optimistic read of a StampedLock. So guarded fields are plain, polling them writes no shared
   * memory, and nobody sees a section's intermediate state, such as a permit that was released and
   * is about to be granted.
   */
  private static final VarHandle VERSION =
      VarHandles.field(MethodHandles.lookup(), "version", int.class);

  private volatile int version;

  protected SpinLock() {}

  protected final void lock() {
    int seen = version;
    if (isHeld(seen) || !VERSION.compareAndSet(this, seen, seen + 1)) {
      lockContended();
    }
  }

  protected final void unlock() {
    VERSION.setRelease(this, (int) VERSION.get(this) + 1);
  }

  /**
   * Reads guarded state as it stood between two sections. The reader may run more than once and on
   * a state that is being changed, so it must do nothing but read fields.
   */
  protected final <T extends @Nullable Object> T read(Supplier<T> reader) {
    while (true) {
      int before = awaitFree();
      T value = reader.get();
      VarHandle.acquireFence();
      if (version == before) {
        return value;
      }
    }
  }

  private void lockContended() {
    int seen;
    do {
      seen = awaitFree();
    } while (!VERSION.compareAndSet(this, seen, seen + 1));
  }

  private int awaitFree() {
    int seen = version;
    for (int round = 0; isHeld(seen); round++) {
      Backoff.pause(round);
      seen = version;
    }
    return seen;
  }

  private static boolean isHeld(int version) {
    return (version & 1) != 0;
  }
}
