package io.rollcall.redis.internal.watch;

import io.rollcall.redis.internal.link.Clock;
import io.rollcall.redis.internal.link.Link;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Lets the watches that have failed try again after a pause, all on one timer. */
final class Retries {
  /** The more there are, the longer the pause, so that an outage does not take a whole core. */
  private static final long NANOS_FOR_EACH = 50_000;

  private final Link link;
  private final long longestNanos;

  // Guarded by this.
  private List<Watch> waiting = new ArrayList<>();
  private int lastCount;

  Retries(Link link, Duration refresh) {
    this.link = link;
    this.longestNanos = refresh.toNanos();
  }

  synchronized void add(Watch watch) {
    waiting.add(watch);
    if (waiting.size() == 1) {
      long pause = Math.max(Link.RETRY_PAUSE.toNanos(), lastCount * NANOS_FOR_EACH);
      Clock.after(Math.min(pause, longestNanos), this::retry);
    }
  }

  private void retry() {
    List<Watch> due;
    synchronized (this) {
      due = waiting;
      waiting = new ArrayList<>();
      lastCount = due.size();
    }
    link.together(() -> due.forEach(Watch::endStep));
  }
}
