package io.rollcall.waitset;

import org.jspecify.annotations.Nullable;

/** The members that await a turn, in order. They are its nodes, so any can be removed in O(1). */
final class ReadyQueue<K, A> {
  private @Nullable Member<K, A> first;
  private @Nullable Member<K, A> last;

  @Nullable Member<K, A> peek() {
    return first;
  }

  /** Appends a member, unless it is queued. */
  void add(Member<K, A> member) {
    if (contains(member)) {
      return;
    }
    member.ahead = last;
    if (last == null) {
      first = member;
    } else {
      last.behind = member;
    }
    last = member;
  }

  /** Removes a member, if it is queued. */
  void remove(Member<K, A> member) {
    if (!contains(member)) {
      return;
    }
    if (member.ahead == null) {
      first = member.behind;
    } else {
      member.ahead.behind = member.behind;
    }
    if (member.behind == null) {
      last = member.ahead;
    } else {
      member.behind.ahead = member.ahead;
    }
    member.ahead = null;
    member.behind = null;
  }

  private boolean contains(Member<K, A> member) {
    return member == first || member.ahead != null;
  }
}
