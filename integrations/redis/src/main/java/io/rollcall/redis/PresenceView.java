package io.rollcall.redis;

import static java.util.Objects.requireNonNull;

import io.rollcall.CompletableSignal;
import io.rollcall.WatchedValue;
import io.rollcall.reactor.Waits;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The number of a service's instances, as this process knows it. */
final class PresenceView implements View {
  /** A count, or else why there is none. */
  private record Sighting(long count, @Nullable Throwable failure) {}

  private static final Sighting NOT_READ_YET = new Sighting(-1, null);

  private final WatchedValue<Sighting> latest = new WatchedValue<>(NOT_READ_YET);
  private final CompletableSignal aborted = new CompletableSignal();
  private final String key;

  PresenceView(String key) {
    this.key = key;
  }

  /** Emits once, when there are enough instances. */
  Mono<Boolean> reaching(int instances) {
    return Waits.await(latest.matching(seen -> seen.count() >= instances))
        .or(Waits.await(aborted))
        .thenReturn(true);
  }

  /** Emits the count and each change of it, and fails when Redis cannot be read. */
  Flux<Long> counts() {
    AtomicReference<Sighting> shown = new AtomicReference<>(NOT_READ_YET);
    return Mono.defer(
            () ->
                Waits.await(latest.changedFrom(requireNonNull(shown.get())))
                    .or(Waits.await(aborted)))
        .then(Mono.fromSupplier(() -> shown.updateAndGet(before -> latest.get())))
        .flatMap(
            seen -> seen.failure() == null ? Mono.just(seen.count()) : Mono.error(seen.failure()))
        .repeat();
  }

  @Override
  public Mono<Reading> read(Link link) {
    return Leases.count(link, key)
        .map(
            live ->
                new Reading(
                    () -> latest.set(new Sighting(live.count(), null)), false, live.firstExpiry()));
  }

  @Override
  public void unreachable(Throwable cause) {
    latest.set(new Sighting(-1, cause));
  }

  @Override
  public void abort(Throwable cause) {
    aborted.fail(cause);
  }
}
