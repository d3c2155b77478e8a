package io.rollcall.redis.internal.watch;

import io.rollcall.redis.internal.link.Batcher;
import io.rollcall.redis.internal.link.Clock;
import io.rollcall.redis.internal.link.Link;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;

/**
 * Lets each watch that has failed try again after a pause. They go a batch at a time, so that an
 * outage with very many names neither takes every processor nor holds up the application's timers.
 */
final class Retries {
  private static final long NANOS_BETWEEN_BATCHES = Duration.ofMillis(10).toNanos();

  private record Paused(Watch watch, long untilNanos) {}

  private final Link link;
  private final long pauseNanos;

  /** Guarded by this. The timer runs while it is not empty. */
  private final Queue<Paused> paused = new ArrayDeque<>();

  Retries(Link link, Duration refresh) {
    this.link = link;
    this.pauseNanos = Math.min(Link.RETRY_PAUSE.toNanos(), refresh.toNanos());
  }

  synchronized void add(Watch watch) {
    paused.add(new Paused(watch, Clock.nanos() + pauseNanos));
    if (paused.size() == 1) {
      Clock.after(pauseNanos, this::retry);
    }
  }

  private void retry() {
    List<Watch> due = takeBatch();
    link.together(() -> due.forEach(Watch::endStep));
  }

  private synchronized List<Watch> takeBatch() {
    long now = Clock.nanos();
    List<Watch> due = new ArrayList<>();
    while (due.size() < Batcher.MOST_KEYS
        && !paused.isEmpty()
        && paused.element().untilNanos() - now <= 0) {
      due.add(paused.remove().watch());
    }
    if (!paused.isEmpty()) {
      Clock.after(
          Math.max(NANOS_BETWEEN_BATCHES, paused.element().untilNanos() - now), this::retry);
    }
    return due;
  }
}
