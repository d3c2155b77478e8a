package io.rollcall;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.rollcall.engine.Claimant;
import io.rollcall.engine.Ended;
import io.rollcall.engine.Resumable;
import io.rollcall.engine.Trampoline;
import io.rollcall.engine.VarHandles;
import io.rollcall.engine.Waitable;
import io.rollcall.engine.Waiter;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/** A handle that is settled once and for good, and from which a wait takes nothing. */
abstract class OneShot extends Handle {
  /*
   * Most of these only ever see one wait, so the whole state is one word:
   *
   *            join                settle, with the wait open
   *   null <---------> Claimant ------------------------------> Ended
   *    | |   collect      |  '--------------------------------> Missed
   *    | |                |        settle, with the wait shut
   *    | '----------------+-----------------------------------> Ended
   *    |                  | join            settle
   *    '------------------'-----------------------------------> OneShotQueue
   *      join, by a claimant that does more than count
   *
   * Each step is one compare-and-set, and the three states on the right are final. A wait that is
   * stored here has no waiter to keep its result in, so it collects that from the word. This works
   * because only one wait can be stored at the moment of settling: it alone reads Missed as a miss.
   */
  private static final VarHandle WORD =
      VarHandles.field(MethodHandles.lookup(), "word", Object.class);

  private record Missed(Ended settlement) {}

  private volatile @Nullable Object word;

  /** Returns false, and does nothing, if already settled. */
  @CanIgnoreReturnValue
  final boolean settle(Ended settlement) {
    while (true) {
      Object seen = word;
      if (seen instanceof OneShotQueue queue) {
        return queue.settle(settlement);
      }
      if (settlementIn(seen) != null) {
        return false;
      }
      Claimant only = (Claimant) seen;
      boolean missed = only != null && !only.isOpen();
      if (WORD.compareAndSet(this, seen, missed ? new Missed(settlement) : settlement)) {
        if (only != null && !missed) {
          count(only, settlement);
        }
        return true;
      }
    }
  }

  /** Returns null while pending. */
  final @Nullable Ended settlement() {
    return settlementIn(word);
  }

  final int waiters() {
    Object seen = word;
    if (seen instanceof OneShotQueue queue) {
      return queue.waiters();
    }
    return seen == null || settlementIn(seen) != null ? 0 : 1;
  }

  @Override
  final @Nullable Waiter admit(Claimant claimant, boolean probe) {
    while (true) {
      Object seen = word;
      Ended settlement = settlementIn(seen);
      if (settlement != null) {
        return settlement.onArrival(claimant);
      }
      if (probe) {
        return Ended.EMPTY_HANDED;
      }
      if (seen instanceof OneShotQueue queue) {
        return queue.join(claimant);
      }
      if (seen != null || !claimant.onlyCounts()) {
        WORD.compareAndSet(this, seen, new OneShotQueue((Claimant) seen));
      } else if (WORD.compareAndSet(this, seen, claimant)) {
        return null;
      }
    }
  }

  @Override
  final Waitable waitable() {
    return new Waitable() {
      @Override
      public @Nullable Waiter join(Claimant claimant, boolean probe) {
        return admit(claimant, probe);
      }

      @Override
      public Ended collect(Claimant claimant) {
        return dismiss(claimant);
      }

      @Override
      public boolean isPending() {
        return settlement() == null;
      }
    };
  }

  private Ended dismiss(Claimant claimant) {
    if (word == claimant && WORD.compareAndSet(this, claimant, (Object) null)) {
      return Ended.EMPTY_HANDED;
    }
    Object seen = word;
    if (seen instanceof OneShotQueue queue) {
      return queue.collect(claimant);
    }
    return seen instanceof Ended settlement ? settlement : Ended.EMPTY_HANDED;
  }

  /** Even if the wait has just been shut and refuses, it will collect the signal from the word. */
  private static void count(Claimant only, Ended settlement) {
    if (only.offer(settlement.failure()) == Claimant.Verdict.ACCEPT_AND_RESUME) {
      Trampoline.resume(Resumable.resuming(only));
    }
  }

  private static @Nullable Ended settlementIn(@Nullable Object word) {
    if (word instanceof Ended settlement) {
      return settlement;
    }
    if (word instanceof Missed missed) {
      return missed.settlement();
    }
    return word instanceof OneShotQueue queue ? queue.settlement() : null;
  }
}
