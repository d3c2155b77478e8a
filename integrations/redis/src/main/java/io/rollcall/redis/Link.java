package io.rollcall.redis;

import io.lettuce.core.RedisClient;
import io.rollcall.reactor.Waits;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.Logger;
import reactor.util.Loggers;

/** Sends commands to Redis under a timeout, on connections that it makes when they are needed. */
final class Link {
  /*
   * At the first sign of trouble both connections are closed, and the next command makes new ones.
   * Lettuce's own reconnection is not relied on: the caller may have turned it off, it backs off for up
   * to half a minute, it replays commands, and it cannot tell that a connection has gone silent.
   */

  interface Listener {
    void onMessage(String channel);

    /** Says that every subscription is gone, and that messages may have been missed. */
    void onConnectionsDropped();
  }

  /** How long to wait before trying again what has failed. */
  static final Duration RETRY_PAUSE = Duration.ofMillis(250);

  private static final long NANOS_BETWEEN_CONNECTS = Duration.ofMillis(100).toNanos();
  private static final Logger LOG = Loggers.getLogger(Fleet.class);

  private final RedisClient client;
  private final Duration timeout;
  private volatile @Nullable Listener listener;
  private volatile boolean inTrouble;

  // Guarded by this.
  private @Nullable CompletableFuture<Connections> attempt;
  private long nextConnectNanos = now();
  private boolean closed;

  Link(RedisClient client, Duration timeout) {
    this.client = client;
    this.timeout = timeout;
  }

  void listen(Listener listener) {
    this.listener = listener;
  }

  /** Sends a command, and emits its reply unless that is nil. */
  <T> Mono<T> once(Function<Connections, CompletionStage<T>> command) {
    return Mono.defer(this::connections).flatMap(redis -> send(redis, command));
  }

  /** As {@link #once}, but if the connection is cut under it, sends it again in the time left. */
  <T> Mono<T> repeatable(Function<Connections, CompletionStage<T>> command) {
    return Mono.defer(
        () -> {
          long start = now();
          return once(command)
              .onErrorResume(
                  Failures.Cut.class,
                  cut -> once(command).timeout(timeout.minusNanos(now() - start), Mono.error(cut)));
        });
  }

  Mono<Void> subscribe(String channel) {
    return repeatable(redis -> redis.subscriptions().subscribe(channel));
  }

  /** Never connects or fails: a subscription goes with its connection. */
  Mono<Void> unsubscribe(String channel) {
    return Mono.fromSupplier(this::established)
        .flatMap(redis -> send(redis, open -> open.subscriptions().unsubscribe(channel)))
        .onErrorComplete();
  }

  /** Closes for good, and waits for the connections that are open, but not for an attempt. */
  @SuppressWarnings("FutureReturnValueIgnored") // An attempt that fails has nothing to close.
  Mono<?> close() {
    CompletableFuture<Connections> last;
    Connections open;
    synchronized (this) {
      open = established();
      closed = true;
      last = attempt;
    }
    if (last != null) {
      last.thenAccept(Connections::close);
    }
    return open == null ? Mono.empty() : Waits.tryAwait(open.gone, timeout);
  }

  private <T> Mono<T> send(Connections redis, Function<Connections, CompletionStage<T>> command) {
    return within(() -> command.apply(redis))
        .doOnSuccess(reply -> noteRecovery())
        .onErrorMap(
            failure -> {
              RuntimeException safe =
                  redis.isClosed() ? new Failures.Cut() : Failures.explain(failure, timeout);
              if (Failures.needsNewConnections(failure)) {
                drop(redis);
              }
              return noteTrouble(safe);
            });
  }

  private Mono<Connections> connections() {
    Connections ready = established();
    if (ready != null) {
      return Mono.just(ready);
    }
    CompletableFuture<Connections> pending = attempt();
    return within(() -> pending)
        .onErrorMap(failure -> noteTrouble(Failures.explain(failure, timeout)));
  }

  /**
   * Awaits a result under the timeout. A failure travels as a value until it is known to be wanted,
   * since Reactor logs an error that comes too late, and this one may quote a password.
   */
  private <T> Mono<T> within(Supplier<CompletionStage<T>> start) {
    Supplier<CompletableFuture<Mono<T>>> outcome =
        () ->
            start
                .get()
                .<Mono<T>>handle(
                    (value, failure) ->
                        failure != null ? Mono.error(failure) : Mono.justOrEmpty(value))
                .toCompletableFuture();
    return Mono.fromFuture(outcome, true).timeout(timeout).flatMap(it -> it);
  }

  private static long now() {
    return Schedulers.parallel().now(TimeUnit.NANOSECONDS);
  }

  private synchronized @Nullable Connections established() {
    Connections made =
        attempt == null || attempt.isCompletedExceptionally() ? null : attempt.getNow(null);
    return closed || made == null || made.isClosed() ? null : made;
  }

  /**
   * Returns the attempt under way, or starts one. There is one at a time, however long it blocks.
   */
  private synchronized CompletableFuture<Connections> attempt() {
    if (closed) {
      throw Fleet.closed();
    }
    if (attempt == null || (attempt.isDone() && established() == null)) {
      long now = now();
      long wait = Math.max(0, nextConnectNanos - now);
      nextConnectNanos = now + wait + NANOS_BETWEEN_CONNECTS;
      attempt =
          Mono.delay(Duration.ofNanos(wait))
              .then(Mono.fromCallable(this::connect).subscribeOn(Schedulers.boundedElastic()))
              .toFuture();
    }
    return attempt;
  }

  private Connections connect() {
    Connections redis = new Connections(client);
    redis.listen(channel -> tell(to -> to.onMessage(channel)), () -> drop(redis));
    return redis;
  }

  private void drop(Connections redis) {
    if (redis.close()) {
      tell(Listener::onConnectionsDropped);
    }
  }

  private void tell(Consumer<Listener> news) {
    Listener current = listener;
    if (current != null) {
      news.accept(current);
    }
  }

  private RuntimeException noteTrouble(RuntimeException failure) {
    if (!inTrouble) {
      inTrouble = true;
      LOG.warn("{}", failure.getMessage());
    }
    return failure;
  }

  private void noteRecovery() {
    if (inTrouble) {
      inTrouble = false;
      LOG.info("Redis answers again");
    }
  }
}
