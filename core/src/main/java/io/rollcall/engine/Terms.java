package io.rollcall.engine;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.OptionalInt;
import java.util.function.Function;

/** The checked arguments of a wait. Immutable, so any number of waits can run on the same terms. */
public final class Terms {
  /**
   * What was listed. Copying into a typed array would read each one, a cache miss in a long list.
   */
  final Object[] handles;

  final Waitables.Joiner joiner;

  /** How many handles must count before the wait is over. */
  final int needed;

  /** Whether a failure counts as a signal does. Otherwise it only brings a quorum nearer defeat. */
  final boolean failuresCount;

  final Timeout timeout;

  private Terms(Object[] handles, int needed, boolean failuresCount, Timeout timeout) {
    this(handles, Waitables.HANDLES, needed, failuresCount, timeout);
  }

  private Terms(
      Object[] handles,
      Waitables.Joiner joiner,
      int needed,
      boolean failuresCount,
      Timeout timeout) {
    this.handles = handles;
    this.joiner = joiner;
    this.needed = needed;
    this.failuresCount = failuresCount;
    this.timeout = timeout;
  }

  public static Terms one(Object handle, Timeout timeout) {
    return new Terms(new Object[] {requireNonNull(handle, "handle")}, 1, true, timeout);
  }

  public static Terms all(List<?> handles, Timeout timeout) {
    Object[] copy = copy(handles);
    return new Terms(copy, copy.length, true, timeout);
  }

  /**
   * Returns the terms of a wait for all of some external sources, which need no handles.
   *
   * @param sources has no null, and is not changed afterwards
   */
  public static Terms allOf(
      Object[] sources, Function<Claimant, ExternalWaiter<?>> waiters, Timeout timeout) {
    return new Terms(sources, joinerOf(waiters), sources.length, true, timeout);
  }

  /** As {@link #allOf}, for that many successes. More than there are is a defeat on arrival. */
  public static Terms quorumOf(
      int needed,
      Object[] sources,
      Function<Claimant, ExternalWaiter<?>> waiters,
      Timeout timeout) {
    return new Terms(sources, joinerOf(waiters), needed, false, timeout);
  }

  public static Terms any(List<?> handles, Timeout timeout) {
    return new Terms(copy(handles), 1, false, timeout);
  }

  public static Terms quorum(int needed, List<?> handles, Timeout timeout) {
    Object[] copy = copy(handles);
    if (needed < 0 || needed > copy.length) {
      throw new IllegalArgumentException(
          "needed must be from 0 to " + copy.length + ", the number of handles: " + needed);
    }
    return new Terms(copy, needed, false, timeout);
  }

  /** Turns the answer to a wait on {@link #any} terms into the index that signaled. */
  public static OptionalInt winner(boolean[] signaled) {
    for (int i = 0; i < signaled.length; i++) {
      if (signaled[i]) {
        return OptionalInt.of(i);
      }
    }
    return OptionalInt.empty();
  }

  public int size() {
    return handles.length;
  }

  /** Returns the handle or the source at that index. */
  public Object listed(int index) {
    return handles[index];
  }

  public Timeout timeout() {
    return timeout;
  }

  private static Waitables.Joiner joinerOf(Function<Claimant, ExternalWaiter<?>> waiters) {
    return (source, claimant, probe) -> waiters.apply(claimant);
  }

  private static Object[] copy(List<?> handles) {
    Object[] copy = requireNonNull(handles, "handles").toArray();
    for (int i = 0; i < copy.length; i++) {
      if (copy[i] == null) {
        throw new NullPointerException("handles[" + i + "]");
      }
    }
    return copy;
  }
}
