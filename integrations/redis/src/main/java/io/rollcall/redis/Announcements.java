package io.rollcall.redis;

import io.rollcall.reactor.Waits;
import io.rollcall.reactor.readiness.Readiness;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** A fleet's running announcements, which it must withdraw before it closes its connections. */
final class Announcements {
  private final Link link;
  private final Duration timeout;

  // Guarded by this.
  private final Set<Announcement> running = new HashSet<>();
  private boolean closed;

  Announcements(Link link, Duration timeout) {
    this.link = link;
    this.timeout = timeout;
  }

  /** Runs something that ends by itself, and waits for it if this thread may block. */
  static void awaitIfAllowed(Mono<?> work) {
    Mono<?> shared = work.cache();
    shared.subscribe();
    if (!Schedulers.isInNonBlockingThread()) {
      shared.block();
    }
  }

  Announcement start(String key, Readiness readiness, Duration lease) {
    Announcement announcement = new Announcement(link, key, readiness, lease, timeout);
    synchronized (this) {
      if (closed) {
        throw Fleet.closed();
      }
      running.add(announcement);
    }
    Waits.await(announcement.ended).subscribe(null, null, () -> forget(announcement));
    announcement.start();
    return announcement;
  }

  void closeAll(Runnable afterwards) {
    List<Announcement> all;
    synchronized (this) {
      closed = true;
      all = List.copyOf(running);
    }
    all.forEach(Announcement::stop);
    awaitIfAllowed(
        Waits.resumeOnAllSignaled(all.stream().map(one -> one.ended).toList(), timeout)
            .doOnTerminate(afterwards));
  }

  private synchronized void forget(Announcement announcement) {
    running.remove(announcement);
  }
}
