package io.rollcall.redis.internal.link;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Makes one answer of the Sentinels' opinions. It is not thread-safe. */
final class Election {
  /*
   * Sentinels learn of a failover at different times, so the highest epoch counts. It is remembered
   * when its Sentinel falls silent, or one that is behind would lead back to the old master. Only a
   * master that fails loses that credit, since Sentinels that are set up anew start from epoch 0.
   */

  /** A promotion takes about a second. One that is stuck must not keep a working master idle. */
  private static final long LONGEST_PAUSE_NANOS = Duration.ofSeconds(5).toNanos();

  private @Nullable Opinion adopted;
  private long epoch;
  private boolean failingOver;
  private long failingOverSinceNanos;

  /**
   * Returns the master, which stays so while no Sentinel answers, or null if none was ever named.
   */
  @Nullable Opinion master() {
    return adopted;
  }

  /** Returns whether writes to the master are about to be lost. */
  boolean isPaused() {
    return failingOver && Clock.nanos() - failingOverSinceNanos < LONGEST_PAUSE_NANOS;
  }

  void doubtMaster() {
    epoch = 0;
  }

  /** Takes the latest opinions, and returns whether the master has changed. */
  @CanIgnoreReturnValue
  boolean count(List<Opinion> opinions) {
    Opinion before = adopted;
    Comparator<Opinion> weight =
        Comparator.comparingLong(Opinion::epoch).thenComparing(one -> one.namesSameAs(before));
    Opinion best = opinions.stream().max(weight).orElse(null);
    if (best != null && best.epoch() >= epoch) {
      adopted = best;
      epoch = best.epoch();
    }
    boolean wasFailingOver = failingOver;
    failingOver = opinions.stream().anyMatch(one -> one.failingOver() && one.namesSameAs(adopted));
    if (failingOver && !wasFailingOver) {
      failingOverSinceNanos = Clock.nanos();
    }
    return adopted != null && !adopted.namesSameAs(before);
  }
}
