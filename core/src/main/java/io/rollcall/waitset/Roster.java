package io.rollcall.waitset;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * All of a wait set's state that threads share: who is wanted, who is ready, who listens.
 *
 * <p>Its monitor, "the lock", guards every field, and is the innermost lock: a handle takes it
 * while holding its own. The only foreign code that runs under it is the keys' {@code hashCode} and
 * {@code equals}.
 */
final class Roster<K, A> {
  /** Which members the loop has been told to watch. */
  enum Coverage {
    NOBODY,
    /**
     * Only the one whose turn it was when the last subscriber left. It fires before the rest are
     * watched, so a subscriber that takes one firing and leaves does not cost a visit to them all.
     */
    HEAD,
    EVERYONE
  }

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
   * @param coverage who is watched once this is applied
   * @param restarts whether that is everyone, and was not before
   * @param failure why the set closed, unless it was asked to
   */
  record Pass<K, A>(
      List<Member<K, A>> members,
      Coverage coverage,
      boolean restarts,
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

  private final Set<Member<K, A>> fleeting = new LinkedHashSet<>();

  /**
   * A member keeps its place here when its signal is given back for want of a subscriber, so the
   * turns go on from one subscriber to the next. It loses the place if it has no signal at its
   * turn.
   */
  private final ReadyQueue<K, A> ready = new ReadyQueue<>();

  /** Written under the lock, and read without. */
  private final AtomicLong desired = new AtomicLong();

  private List<Member<K, A>> changed = new ArrayList<>(2);
  private @Nullable Outlet<K, A> outlet;
  private boolean closed;
  private @Nullable Throwable failure;
  private boolean hasChanges;
  private boolean outletChanged;
  private Coverage coverage = Coverage.NOBODY;
  private @Nullable Member<K, A> head;
  private int passes;

  long desired() {
    return desired.get();
  }

  Set<K> keys() {
    List<K> keys;
    synchronized (this) {
      keys = new ArrayList<>(members.keySet());
    }
    return Collections.unmodifiableSet(new LinkedHashSet<>(keys));
  }

  synchronized long change(K key, @Nullable Member<K, A> member) {
    if (closed && member != null) {
      throw refusal();
    }
    put(key, member);
    return issueTicket();
  }

  synchronized long change(Map<K, @Nullable Member<K, A>> batch) {
    if (closed && batch.values().stream().anyMatch(member -> member != null)) {
      throw refusal();
    }
    batch.forEach(this::put);
    return issueTicket();
  }

  /** Takes out a member that will never fire again. */
  synchronized void leave(Member<K, A> member) {
    drop(member);
  }

  synchronized void close(@Nullable Throwable cause) {
    if (!closed) {
      closed = true;
      failure = cause;
      hasChanges = true;
      members.values().forEach(this::retire);
      members.clear();
    }
  }

  synchronized boolean attach(Outlet<K, A> newcomer) {
    boolean vacant = outlet == null;
    if (vacant && !newcomer.isCancelled()) {
      changeOutlet(newcomer);
    }
    return vacant;
  }

  /** Sends an outlet away, and returns whether it was the subscriber. */
  @CanIgnoreReturnValue
  synchronized boolean detach(Outlet<K, A> leaver) {
    leaver.cancelled = true;
    boolean wasAttached = outlet == leaver;
    if (wasAttached) {
      changeOutlet(null);
    }
    return wasAttached;
  }

  synchronized void addDemand(Outlet<K, A> asker, long n) {
    asker.demand = n > Long.MAX_VALUE - asker.demand ? Long.MAX_VALUE : asker.demand + n;
  }

  /** Queues a member for a turn. Returns false if it has been removed. */
  synchronized boolean offer(Member<K, A> member, @Nullable Throwable cause) {
    boolean wanted = !member.retired;
    if (wanted) {
      member.failure = cause;
      member.signaled = true;
      ready.add(member);
    }
    return wanted;
  }

  synchronized void retract(Member<K, A> member) {
    member.signaled = false;
  }

  /**
   * Hands the loop its next work. A turn begins here, so a later removal must wait for it.
   *
   * @param makesWay whether to leave a firing for later, unless changes are starving it
   */
  synchronized @Nullable Work<K, A> nextWork(boolean betweenTurns, boolean makesWay) {
    if (coverage == Coverage.HEAD) {
      return head != null && head.signaled && outlet != null && !hasChanges && !makesWay
          ? beginTurn(head, outlet)
          : takeChanges();
    }
    if (betweenTurns && outlet != null && outlet.demand > 0 && !outletChanged) {
      Member<K, A> first = firstSignaled();
      if (first != null && (hasChanges ? passes++ == MOST_PASSES_BEFORE_A_FIRING : !makesWay)) {
        return beginTurn(first, outlet);
      }
    }
    return hasChanges ? takeChanges() : null;
  }

  private @Nullable Member<K, A> firstSignaled() {
    Member<K, A> first = ready.peek();
    while (first != null && !first.signaled) {
      ready.remove(first);
      first = ready.peek();
    }
    return first;
  }

  private Turn<K, A> beginTurn(Member<K, A> member, Outlet<K, A> to) {
    passes = 0;
    member.signaled = false;
    to.demand--;
    ready.remove(member);
    if (member.failure != null || !member.repeats()) {
      drop(member);
    }
    return new Turn<>(member, to, member.failure, hasMore());
  }

  private Pass<K, A> takeChanges() {
    List<Member<K, A>> taken = changed;
    changed = new ArrayList<>(2);
    Coverage before = coverage;
    if (outletChanged || before == Coverage.HEAD) {
      cover(taken);
    }
    boolean restarts = coverage == Coverage.EVERYONE && before != coverage;
    hasChanges = false;
    outletChanged = false;
    return new Pass<>(taken, coverage, restarts, desired.get(), outlet, closed, failure, hasMore());
  }

  /** Brings the coverage in line with the subscriber, and adds the members that this affects. */
  private void cover(List<Member<K, A>> affected) {
    Coverage before = coverage;
    if (head != null) {
      affected.add(head);
      head = null;
    }
    if (outlet == null) {
      coverage = Coverage.NOBODY;
      affected.addAll(before == Coverage.EVERYONE ? members.values() : fleeting);
    } else if (before == Coverage.NOBODY
        && affected.isEmpty()
        && fleeting.isEmpty()
        && outlet.demand > 0
        && ready.peek() != null) {
      coverage = Coverage.HEAD;
      head = requireNonNull(ready.peek());
      affected.add(head);
    } else {
      coverage = Coverage.EVERYONE;
      affected.addAll(before == Coverage.EVERYONE ? fleeting : members.values());
    }
  }

  private boolean hasMore() {
    return hasChanges || coverage == Coverage.HEAD || (outlet != null && ready.peek() != null);
  }

  /** Even a closed set issues tickets, since its last action may still be running. */
  synchronized long ticketOfNoChange() {
    return issueTicket();
  }

  private long issueTicket() {
    hasChanges = true;
    long ticket = desired.get() + 1;
    desired.setRelease(ticket);
    return ticket;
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
      if (member.fleeting) {
        fleeting.add(member);
      }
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
    if (member.fleeting) {
      fleeting.remove(member);
    }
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
