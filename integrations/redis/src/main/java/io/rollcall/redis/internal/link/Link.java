package io.rollcall.redis.internal.link;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.cluster.RedisClusterClient;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** Sends commands to whichever server owns their key, and follows it when that changes. */
public final class Link {
  /** Hears of the subscriptions. */
  public interface Listener {
    void onMessage(String channel, String message);

    /** Says that the node's subscriptions are gone, and that messages may have been missed. */
    void onLost(Node node);
  }

  /** How long to wait before trying again what has failed. */
  public static final Duration RETRY_PAUSE = Duration.ofMillis(250);

  private static final int MOST_REDIRECTS = 16;

  private final Dialer dialer;
  private final Settings settings;
  private final TroubleLog log = new TroubleLog();
  private final Nodes nodes;

  // Written under this object's lock.
  private volatile @Nullable Topology topology;
  private volatile boolean closed;

  public Link(Supplier<? extends AbstractRedisClient> clients, Settings settings) {
    this.dialer = new Dialer(clients, settings.timeout());
    this.settings = settings;
    this.nodes = new Nodes(dialer, log, settings.timeout());
  }

  public void listen(Listener listener) {
    nodes.listen(listener);
  }

  /**
   * Does some work on the key's server, and emits its result unless that is null. If a cluster
   * redirects any of its commands, all of the work is done again on the other server. A failure is
   * a {@link Failure}, which is not for users to see.
   */
  public <T> Mono<T> once(String key, Function<Route, CompletionStage<T>> work) {
    return Mono.defer(
        () -> {
          Call<T> call = new Call<>(topology(), work);
          return toMono(call.start(key)).doOnCancel(() -> call.abandoned = true);
        });
  }

  /** As {@link #once}, but if the connection is cut under it, does it again in the time left. */
  public <T> Mono<T> repeatable(String key, Function<Route, CompletionStage<T>> work) {
    return Mono.defer(
        () -> {
          long start = Clock.nanos();
          return once(key, work)
              .onErrorResume(
                  Failure::isCut,
                  cut -> {
                    Duration left = settings.timeout().minusNanos(Clock.nanos() - start);
                    return left.isNegative()
                        ? Mono.error(cut)
                        : once(key, work).timeout(left, Mono.error(cut));
                  });
        });
  }

  /** Logs the failure unless it is old news, and returns what users are to see of it. */
  public Throwable report(Throwable cause) {
    if (cause instanceof Failure failure) {
      if (!closed) {
        log.failed(failure);
      }
      return failure.forUsers();
    }
    return cause;
  }

  /** Notes that a script has done its work, but was not allowed to publish its hint. */
  public void hintWasRefused() {
    log.noHints();
  }

  /** Runs something that asks for many reads, and sends those only when it has asked for all. */
  public void together(Runnable asking) {
    nodes.together(asking);
  }

  /** Closes for good, and waits for the connections that are open, but not for an attempt. */
  public Mono<Void> close() {
    Topology last;
    synchronized (this) {
      closed = true;
      last = topology;
    }
    CompletableFuture<?> others = last == null ? completedFuture(null) : last.close();
    return Mono.fromFuture(CompletableFuture.allOf(others, nodes.close()), true)
        .timeout(settings.timeout(), Mono.empty())
        .onErrorComplete()
        .doFinally(signal -> dialer.close());
  }

  public static IllegalStateException closed() {
    return new IllegalStateException("the Fleet is closed");
  }

  /** Made at the first use, since the client may not be there any earlier. */
  private Topology topology() {
    Topology known = topology;
    return known != null ? known : findTopology();
  }

  private synchronized Topology findTopology() {
    if (closed) {
      throw closed();
    }
    Topology known = topology;
    if (known == null) {
      known = topologyOf(dialer.client());
      topology = known;
    }
    return known;
  }

  private Topology topologyOf(AbstractRedisClient client) {
    if (client instanceof RedisClusterClient cluster) {
      return new Cluster(Uris.seedsOf(cluster), nodes, settings.keysShareSlot());
    }
    RedisURI uri = Uris.of((RedisClient) client);
    if (uri.getSentinels().isEmpty() || uri.getSentinelMasterId() == null) {
      return new OneServer(uri);
    }
    return new Sentinels(uri, nodes, new Nodes(dialer, log, settings.timeout()), log, settings);
  }

  /** A failure travels as a value until it is known to be wanted, or Reactor would log it. */
  static <T> Mono<T> toMono(CompletionStage<T> result) {
    CompletionStage<Mono<T>> outcome =
        result.handle(
            (value, failure) ->
                failure != null ? Mono.error(Failure.unwrap(failure)) : Mono.justOrEmpty(value));
    return Mono.fromFuture(outcome.toCompletableFuture(), true).flatMap(it -> it);
  }

  private final class Call<T> {
    private final Topology servers;
    private final Function<Route, CompletionStage<T>> work;
    volatile boolean abandoned;

    Call(Topology servers, Function<Route, CompletionStage<T>> work) {
      this.servers = servers;
      this.work = work;
    }

    /** Needing a new connection is a sign of change, so then it looks the owner up again. */
    CompletionStage<T> start(String key) {
      RedisURI owner = servers.knownOwner(key);
      Node node = owner == null ? null : nodes.ifOpen(owner);
      return node != null
          ? runOn(node, false, 0)
          : servers.lookUp(key).thenCompose(found -> runOn(nodes.get(found), false, 0));
    }

    private CompletionStage<T> runOn(Node node, boolean asking, int redirects) {
      return work.apply(new Route(node, asking, servers.readsTogether(), () -> abandoned))
          .exceptionallyCompose(
              cause -> {
                if (Failure.unwrap(cause) instanceof Failure failure) {
                  RedisURI next = servers.redirect(node.uri, failure);
                  if (next != null && redirects < MOST_REDIRECTS) {
                    return runOn(nodes.get(next), failure.hasCode("ASK"), redirects + 1);
                  }
                }
                return failedFuture(cause);
              });
    }
  }
}
