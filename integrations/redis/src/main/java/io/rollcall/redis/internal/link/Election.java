package io.rollcall.redis.internal.link;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Makes one answer of the Sentinels' opinions. It is not thread-safe. */
final class Election {
  /*
   * Sentinels learn of a failover at different times, so the highest epoch counts. It is remembered
   * when its Sentinels fall silent, or one that is behind would lead back to the old master.
   *
   * But Sentinels that are set up anew start from epoch 0. So the memory yields to one that has changed
   * its answer since, and is thus not just behind. It also yields when the master fails long after its
   * last Sentinel, as the fleet would otherwise never leave it.
   */
  private static final long CREDIT_NANOS = Duration.ofMinutes(1).toNanos();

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

  void masterFailed() {
    discredited = Clock.nanos() - vouchedNanos >= CREDIT_NANOS;
  }

  /** Takes the latest opinions, and returns whether the master has changed. */
  @CanIgnoreReturnValue
  boolean count(List<Voter> voters) {
    long now = Voter.tick();
    Opinion before = adopted;
    Comparator<Opinion> weight =
        Comparator.comparingLong(Opinion::epoch).thenComparing(one -> one.namesSameAs(before));
    Opinion best =
        voters.stream().map(Voter::opinion).filter(Objects::nonNull).max(weight).orElse(null);
    if (best == null || (before != null && best.epoch() < before.epoch() && !yieldsTo(voters))) {
      return false;
    }
    if (!best.agreesWith(before)) {
      adoptedAt = now;
    }
    adopted = best;
    vouchedNanos = Clock.nanos();
    discredited = false;
    return !best.namesSameAs(before);
  }

  private boolean yieldsTo(List<Voter> voters) {
    return discredited
        || voters.stream().anyMatch(one -> !one.isSilent() && one.hasChangedSince(adoptedAt));
  }
}
