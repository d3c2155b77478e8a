package io.rollcall.redis;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;

/** The keys that this process watches. A key has a {@link Watch} only while someone observes it. */
final class Watches implements Link.Listener {
  private final Map<String, Watch> byKey = new ConcurrentHashMap<>();
  private final Link link;
  private final Duration refresh;
  private volatile boolean closed;

  Watches(Link link, Duration refresh) {
    this.link = link;
    this.refresh = refresh;
    link.listen(this);
  }

  /**
   * Returns what the observer makes of the key's view, which is kept fresh for each subscription.
   */
  <V extends View, T> Flux<T> observe(
      String key, Class<V> type, Supplier<V> newView, Function<V, Publisher<T>> observer) {
    return Flux.using(
        () -> join(key, newView),
        seat -> observer.apply(type.cast(seat.view())),
        Watch.Seat::leave);
  }

  void close() {
    closed = true;
    byKey.values().forEach(watch -> watch.abort(Fleet.closed()));
  }

  @Override
  public void onMessage(String channel) {
    Watch watch = byKey.get(channel);
    if (watch != null) {
      watch.hint();
    }
  }

  @Override
  public void onConnectionsDropped() {
    List.copyOf(byKey.values()).forEach(Watch::resubscribe);
  }

  private Watch.Seat join(String key, Supplier<? extends View> newView) {
    while (true) {
      Watch watch = byKey.computeIfAbsent(key, k -> new Watch(link, k, refresh, this::forget));
      Watch.Seat seat = watch.join(newView);
      if (seat == null) {
        forget(watch); // It has just ended, and may not have removed itself yet.
      } else if (closed) { // Read after joining, so that either this or close() sees the other.
        seat.leave();
        throw Fleet.closed();
      } else {
        watch.advance();
        return seat;
      }
    }
  }

  private void forget(Watch watch) {
    byKey.remove(watch.key, watch);
  }
}
