package io.rollcall.redis.internal.watch;

import io.rollcall.redis.internal.link.Batcher;
import io.rollcall.redis.internal.link.Clock;
import io.rollcall.redis.internal.link.Link;
import io.rollcall.redis.internal.link.Node;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import reactor.core.Disposable;
import reactor.core.Disposables;

/** Refreshes every watch at least once in each period, in batches that are spread over it. */
final class Rounds {
  /*
   * A tick takes the watches that are due, and fills its batch with those that are due next. Reading
   * early does no harm, and it brings watches that began at different times into one batch.
   */
  private final Link link;
  private final long periodNanos;

  // Guarded by this. The watches are in the order in which they fall due.
  private final Map<Watch, Long> dueNanos = new LinkedHashMap<>();
  private Disposable timer = Disposables.disposed();

  Rounds(Link link, Duration period) {
    this.link = link;
    this.periodNanos = period.toNanos();
  }

  synchronized void add(Watch watch) {
    dueNanos.put(watch, Clock.nanos() + periodNanos);
    if (dueNanos.size() == 1) {
      tickIn(periodNanos);
    }
  }

  synchronized void remove(Watch watch) {
    if (dueNanos.remove(watch) != null && dueNanos.isEmpty()) {
      timer.dispose();
    }
  }

  private void tick() {
    List<Watch> batch = takeBatch();
    Set<Node> tested = new HashSet<>();
    link.together(() -> batch.forEach(watch -> watch.refresh(tested)));
  }

  private synchronized List<Watch> takeBatch() {
    long now = Clock.nanos();
    List<Watch> batch = new ArrayList<>();
    for (Map.Entry<Watch, Long> next : dueNanos.entrySet()) {
      if (batch.size() >= Batcher.MOST_KEYS && next.getValue() - now > 0) {
        break;
      }
      batch.add(next.getKey());
    }
    for (Watch watch : batch) {
      dueNanos.remove(watch);
      dueNanos.put(watch, now + periodNanos);
    }
    if (!batch.isEmpty()) {
      int batches = (dueNanos.size() - 1) / Batcher.MOST_KEYS + 1;
      tickIn(Math.min(periodNanos / batches, dueNanos.values().iterator().next() - now));
    }
    return batch;
  }

  private void tickIn(long nanos) {
    timer.dispose();
    timer = Clock.after(nanos, this::tick);
  }
}
