package io.rollcall.reactor.internal.flights;

import io.rollcall.reactor.internal.NamedMono;
import java.util.concurrent.ConcurrentHashMap;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

/** The loads in flight, by key. */
public final class Flights<K, V> {
  private final ConcurrentHashMap<K, Flight<V>> byKey = new ConcurrentHashMap<>();

  public Mono<V> join(K key, Mono<? extends V> load) {
    return new NamedMono<V>() {
      @Override
      public void subscribe(CoreSubscriber<? super V> actual) {
        actual.onSubscribe(new Caller<>(actual, context -> board(key, load, context)));
      }

      @Override
      public String stepName() {
        return "SingleFlight.run";
      }
    }.assembled();
  }

  public int size() {
    return byKey.size();
  }

  /** Returns the key's flight, with one more caller. */
  private Flight<V> board(K key, Mono<? extends V> load, Context context) {
    while (true) {
      Flight<V> flight =
          byKey.computeIfAbsent(
              key, k -> new Flight<>(load, context, over -> byKey.remove(k, over)));
      if (flight.tryBoard(context)) {
        return flight;
      }
      byKey.remove(key, flight); // It has just closed, and may not have removed itself yet.
    }
  }
}
