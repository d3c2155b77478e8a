package io.rollcall.redis.internal.link;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes one answer of the Sentinels' opinions. It is not thread-safe. */
final class Election {
  /*
   * Sentinels learn of a failover at different times, so the highest epoch counts. It is remembered
   * when its Sentinels fall silent, or one that is behind would lead back to the old master.
   *
   * But Sentinels that are set up anew start from epoch 0. So the memory yields to one that has changed
   * its answer since, and is thus not just behind. If that names a former master, it may only have been
   * restarted with its first configuration, so the others get a minute to put it right.
   *
   * The memory also yields when its master fails, once that minute is over or nobody is left to hear.
   */
  private static final long CREDIT_NANOS = Duration.ofMinutes(1).toNanos();

  private static final int MOST_FORMER = 16;

  private final Deque<Opinion> former = new ArrayDeque<>();
  private @Nullable Opinion adopted;
  private long adoptedAt;
  private long vouchedNanos;
  private boolean discredited;

  /**
   * Returns the master, which stays so while no Sentinel answers, or null if none was ever named.
   */
  @Nullable Opinion master() {
    return adopted;
  }

  /** Returns whether writes to the master are about to be lost. */
  boolean isPaused(List<Voter> voters) {
    Opinion master = adopted;
    return master != null && voters.stream().anyMatch(one -> one.isReplacing(master));
  }

  void masterFailed(List<Voter> electors) {
    discredited = isCreditOver() || electors.stream().noneMatch(Voter::isSilent);
  }

  /**
   * Takes the latest opinions, and returns whether the master has changed.
   *
   * @param electors those that may name a master
   * @param everyone those that may vouch for the present one
   */
  @CanIgnoreReturnValue
  boolean count(List<Voter> electors, List<Voter> everyone) {
    long now = Voter.tick();
    Opinion before = adopted;
    Comparator<Opinion> weight =
        Comparator.comparingLong(Opinion::epoch).thenComparing(one -> one.namesSameAs(before));
    Opinion best = opinionsOf(electors).max(weight).orElse(null);
    boolean isVouchedFor = opinionsOf(everyone).anyMatch(one -> one.agreesWith(before));
    if (isVouchedFor) {
      vouch();
    }
    if (best == null || best.agreesWith(before)) {
      return false;
    }
    if (before != null
        && best.epoch() < before.epoch()
        && (isVouchedFor || !yieldsTo(best, electors))) {
      return false;
    }
    adopt(best, now);
    return !best.namesSameAs(before);
  }

  private boolean yieldsTo(Opinion lower, List<Voter> electors) {
    boolean isNews =
        electors.stream().anyMatch(one -> !one.isSilent() && one.hasChangedSince(adoptedAt));
    return discredited
        || (isNews && (isCreditOver() || former.stream().noneMatch(lower::namesSameAs)));
  }

  private void adopt(Opinion next, long tick) {
    if (adopted != null) {
      former.add(adopted);
    }
    former.removeIf(next::namesSameAs);
    if (former.size() > MOST_FORMER) {
      former.remove();
    }
    adopted = next;
    adoptedAt = tick;
    vouch();
  }

  private void vouch() {
    vouchedNanos = Clock.nanos();
    discredited = false;
  }

  private boolean isCreditOver() {
    return Clock.nanos() - vouchedNanos >= CREDIT_NANOS;
  }

  private static Stream<Opinion> opinionsOf(List<Voter> voters) {
    return voters.stream().map(Voter::opinion).filter(Objects::nonNull);
  }
}
