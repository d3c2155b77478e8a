package io.rollcall.redis.internal.link;

import io.lettuce.core.RedisURI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The node of each server that is in use. */
final class Nodes {
  private static final long NANOS_BETWEEN_CONNECTS = Duration.ofMillis(100).toNanos();

  private static final Link.Listener NOBODY =
      new Link.Listener() {
        @Override
        public void onMessage(String channel, String message) {}

        @Override
        public void onLost(Node node) {}
      };

  final Dialer dialer;
  final TroubleLog log;
  final Duration timeout;
  volatile Link.Listener listener = NOBODY;

  private final AtomicInteger holds = new AtomicInteger();

  // Written under this object's lock.
  private final Map<RedisURI, Node> byServer = new ConcurrentHashMap<>();
  private boolean closed;

  Nodes(Dialer dialer, TroubleLog log, Duration timeout) {
    this.dialer = dialer;
    this.log = log;
    this.timeout = timeout;
  }

  /** Returns a pool of its own, with the same settings. */
  Nodes sibling() {
    return new Nodes(dialer, log, timeout);
  }

  void listen(Link.Listener listener) {
    this.listener = listener;
  }

  @Nullable Node ifOpen(RedisURI server) {
    Node node = byServer.get(server);
    return node == null || node.isDropped() ? null : node;
  }

  /** Returns the server's node, which is a new one if the last was dropped. */
  Node get(RedisURI server) {
    Node open = ifOpen(server);
    return open != null ? open : replace(server);
  }

  /** Drops the nodes of the servers that are no longer wanted. */
  void dropUnless(Predicate<RedisURI> wanted, String why) {
    for (Node node : byServer.values()) {
      if (!node.isDropped() && !wanted.test(node.uri)) {
        node.drop(Failure.unreachable(node.name, why));
      }
    }
  }

  void together(Runnable asking) {
    holds.incrementAndGet();
    try {
      asking.run();
    } finally {
      holds.decrementAndGet();
      byServer.values().forEach(Node::flush);
    }
  }

  boolean isHeld() {
    return holds.get() > 0;
  }

  CompletableFuture<?> close() {
    synchronized (this) {
      closed = true;
    }
    List<Node> all = List.copyOf(byServer.values());
    all.forEach(node -> node.drop(Failure.lost(node.name)));
    return CompletableFuture.allOf(
        all.stream().map(node -> node.gone).toArray(CompletableFuture<?>[]::new));
  }

  private synchronized Node replace(RedisURI server) {
    if (closed) {
      throw Link.closed();
    }
    long now = Clock.nanos();
    byServer
        .values()
        .removeIf(old -> old.isDropped() && now - old.connectsFromNanos >= NANOS_BETWEEN_CONNECTS);
    Node last = byServer.get(server);
    if (last != null && !last.isDropped()) {
      return last;
    }
    Node node =
        new Node(
            this, server, last == null ? now : last.connectsFromNanos + NANOS_BETWEEN_CONNECTS);
    byServer.put(server, node);
    return node;
  }
}
