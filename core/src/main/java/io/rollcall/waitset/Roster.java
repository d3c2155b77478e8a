package io.rollcall.waitset;

import io.rollcall.engine.SpinLock;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * All of a wait set's state that threads share: who is wanted, who is ready, who listens.
 *
 * <p>Its lock guards every field, and is the innermost lock: a handle takes it while holding its
 * own. The only foreign code that runs under it is the keys' {@code hashCode} and {@code equals}.
 */
final class Roster<K, A> extends SpinLock {
  /** What the loop is to do next. */
  sealed interface Work<K, A> permits Pass, Turn {
    /**
     * Returns whether other work was left when this was taken. Any that comes later wakes the loop.
     */
    boolean more();
  }

  /**
   * The members to look at again, and how the set stood when that list was taken.
   *
   * @param failure why the set closed, unless it was asked to
   */
  record Pass<K, A>(
      List<Member<K, A>> members,
      long ticket,
      @Nullable Outlet<K, A> outlet,
      boolean closed,
      @Nullable Throwable failure,
      boolean more)
      implements Work<K, A> {}

  /**
   * Changes go before firings, so that an acknowledgment does not wait for an action that had not
   * begun. After this many passes in a row a ready source goes first, so that it cannot starve.
   */
  private static final int MOST_PASSES_BEFORE_A_FIRING = 16;

  private final Map<K, Member<K, A>> members = new LinkedHashMap<>();
  private final ReadyQueue<K, A> ready = new ReadyQueue<>();
  private List<Member<K, A>> changed = new ArrayList<>(2);
  private @Nullable Outlet<K, A> outlet;
  private long desired;
  private boolean closed;
  private @Nullable Throwable failure;
  private boolean hasChanges;
  private boolean outletChanged;
  private int passes;

  long desired() {
    return read(() -> desired);
  }

  Set<K> keys() {
    List<K> keys;
    lock();
    try {
      keys = new ArrayList<>(members.keySet());
    } finally {
      unlock();
    }
    return Collections.unmodifiableSet(new LinkedHashSet<>(keys));
  }

  long change(K key, @Nullable Member<K, A> member) {
    lock();
    try {
      if (closed && member != null) {
        throw refusal();
      }
      put(key, member);
      return issueTicket();
    } finally {
      unlock();
    }
  }

  long change(Map<K, @Nullable Member<K, A>> batch) {
    lock();
    try {
      if (closed && batch.values().stream().anyMatch(member -> member != null)) {
        throw refusal();
      }
      batch.forEach(this::put);
      return issueTicket();
    } finally {
      unlock();
    }
  }

  /** Takes out a member that will never fire again. */
  void leave(Member<K, A> member) {
    lock();
    try {
      drop(member);
    } finally {
      unlock();
    }
  }

  void close(@Nullable Throwable cause) {
    lock();
    try {
      if (!closed) {
        closed = true;
        failure = cause;
        hasChanges = true;
        members.values().forEach(this::retire);
        members.clear();
      }
    } finally {
      unlock();
    }
  }

  boolean attach(Outlet<K, A> newcomer) {
    lock();
    boolean vacant = outlet == null;
    if (vacant && !newcomer.isCancelled()) {
      changeOutlet(newcomer);
    }
    unlock();
    return vacant;
  }

  /** Sends an outlet away, and returns whether it was the subscriber. */
  boolean detach(Outlet<K, A> leaver) {
    lock();
    leaver.cancelled = true;
    boolean wasAttached = outlet == leaver;
    if (wasAttached) {
      changeOutlet(null);
    }
    unlock();
    return wasAttached;
  }

  void addDemand(Outlet<K, A> asker, long n) {
    lock();
    asker.demand = n > Long.MAX_VALUE - asker.demand ? Long.MAX_VALUE : asker.demand + n;
    unlock();
  }

  /** Queues a member for a turn. Returns false if it has been removed. */
  boolean offer(Member<K, A> member, @Nullable Throwable cause) {
    lock();
    boolean wanted = !member.retired;
    if (wanted) {
      member.failure = cause;
      ready.add(member);
    }
    unlock();
    return wanted;
  }

  void retract(Member<K, A> member) {
    lock();
    ready.remove(member);
    unlock();
  }

  /** Hands the loop its next work. A turn begins here, so a later removal must wait for it. */
  @Nullable Work<K, A> nextWork(boolean mayFire) {
    lock();
    try {
      Member<K, A> first = ready.peek();
      if (mayFire && first != null && outlet != null && outlet.demand > 0 && !outletChanged) {
        if (!hasChanges || passes == MOST_PASSES_BEFORE_A_FIRING) {
          return beginTurn(first, outlet);
        }
        passes++;
      }
      return hasChanges ? takeChanges() : null;
    } finally {
      unlock();
    }
  }

  private Turn<K, A> beginTurn(Member<K, A> member, Outlet<K, A> to) {
    passes = 0;
    to.demand--;
    ready.remove(member);
    if (member.failure != null || !member.repeats()) {
      drop(member);
    }
    return new Turn<>(member, to, member.failure, hasChanges || ready.peek() != null);
  }

  private Pass<K, A> takeChanges() {
    List<Member<K, A>> taken = changed;
    changed = new ArrayList<>(2);
    if (outletChanged) {
      taken.addAll(members.values());
    }
    hasChanges = false;
    outletChanged = false;
    return new Pass<>(taken, desired, outlet, closed, failure, ready.peek() != null);
  }

  /** Even a closed set issues tickets, since its last action may still be running. */
  private long issueTicket() {
    hasChanges = true;
    return ++desired;
  }

  private IllegalStateException refusal() {
    return new IllegalStateException("cannot add to a closed WaitSet", failure);
  }

  private void put(K key, @Nullable Member<K, A> member) {
    Member<K, A> old = member == null ? members.remove(key) : members.put(key, member);
    if (old != null) {
      retire(old);
    }
    if (member != null) {
      changed.add(member);
    }
  }

  private void drop(Member<K, A> member) {
    if (!member.retired) {
      retire(member);
      members.remove(member.key);
    }
  }

  private void retire(Member<K, A> member) {
    member.retired = true;
    ready.remove(member);
    changed.add(member);
    hasChanges = true;
  }

  private void changeOutlet(@Nullable Outlet<K, A> next) {
    outlet = next;
    outletChanged = true;
    hasChanges = true;
  }
}
