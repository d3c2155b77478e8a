package io.rollcall.redis.internal.link;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.lettuce.core.RedisURI;
import io.lettuce.core.cluster.SlotHash;
import io.lettuce.core.cluster.models.partitions.ClusterPartitionParser;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode;
import io.rollcall.reactor.Gather;
import io.rollcall.reactor.GatherException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** Each key is on the master that serves its slot. */
final class Cluster implements Topology {
  /*
   * Lettuce's cluster connection hides which node ran a command, but a WAIT and a reading of the clock
   * must go to that very node. And it reloads its map only when every node has answered or timed out,
   * which takes a minute if one is frozen. So this keeps a map of its own, from whichever node answers
   * first, with Lettuce's parser and hash.
   */

  /** A map this young is not loaded again, and a node this slow is not waited for alone. */
  private static final Duration A_MOMENT = Duration.ofMillis(100);

  private final List<RedisURI> seeds;
  private final Nodes nodes;
  private final boolean keysShareSlot;
  private final AtomicReferenceArray<@Nullable RedisURI> owners =
      new AtomicReferenceArray<>(SlotHash.SLOT_COUNT);
  private volatile List<RedisURI> members = List.of();

  // Guarded by this.
  private @Nullable CompletableFuture<Boolean> loading;
  private long loadedNanos;

  Cluster(List<RedisURI> seeds, Nodes nodes, boolean keysShareSlot) {
    this.seeds = seeds;
    this.nodes = nodes;
    this.keysShareSlot = keysShareSlot;
  }

  @Override
  public @Nullable RedisURI knownOwner(String key) {
    return owners.get(SlotHash.getSlot(key.getBytes(StandardCharsets.UTF_8)));
  }

  @Override
  public CompletionStage<RedisURI> lookUp(String key) {
    return reload().thenApply(loaded -> requireNonNull(knownOwner(key)));
  }

  @Override
  public @Nullable RedisURI redirect(RedisURI from, Failure failure) {
    if (failure.hasCode("MOVED") || failure.hasCode("CLUSTERDOWN")) {
      reload();
    }
    if (failure.target.isEmpty()) {
      return null;
    }
    int space = failure.target.indexOf(' ');
    int colon = failure.target.lastIndexOf(':');
    String host = failure.target.substring(space + 1, colon);
    int port = Integer.parseInt(failure.target.substring(colon + 1));
    RedisURI target = Uris.at(from, host.isEmpty() ? from.getHost() : host, port);
    if (failure.hasCode("MOVED")) {
      owners.set(Integer.parseInt(failure.target.substring(0, space)), target);
    }
    return target;
  }

  @Override
  public boolean readsTogether() {
    return keysShareSlot;
  }

  @CanIgnoreReturnValue
  private CompletionStage<Boolean> reload() {
    CompletableFuture<Boolean> mine = new CompletableFuture<>();
    synchronized (this) {
      if (loading != null
          && (!loading.isDone() || Clock.nanos() - loadedNanos < A_MOMENT.toNanos())) {
        return loading;
      }
      loading = mine;
    }
    Gather.of(candidates().stream().map(this::viewOf).toList())
        .hedge(A_MOMENT)
        .first()
        .onErrorMap(GatherException.class, Throwable::getCause)
        .map(Map.Entry::getValue)
        .doOnNext(Runnable::run)
        .doOnTerminate(this::noteTime)
        .subscribe(null, mine::completeExceptionally, () -> mine.complete(true));
    return mine;
  }

  /** In no fixed order, so that a node with an outdated view is not believed for ever. */
  private List<RedisURI> candidates() {
    List<RedisURI> known = new ArrayList<>(members);
    Collections.shuffle(known);
    return Stream.of(
            known.stream().filter(server -> nodes.ifOpen(server) != null),
            known.stream(),
            seeds.stream())
        .flatMap(some -> some)
        .distinct()
        .toList();
  }

  /** Returns the means to adopt that node's view. */
  private Mono<Runnable> viewOf(RedisURI server) {
    return Mono.defer(
            () ->
                Link.toMono(
                    nodes
                        .get(server)
                        .commands
                        .send(Lane.LEASES, open -> open.async().clusterNodes())))
        .map(view -> () -> adopt(server, view));
  }

  /** A slot that nobody serves is given to the node that said so, which will refuse its keys. */
  private void adopt(RedisURI source, String view) {
    RedisURI[] bySlot = new RedisURI[SlotHash.SLOT_COUNT];
    Arrays.fill(bySlot, source);
    List<RedisURI> reachable = new ArrayList<>();
    for (RedisClusterNode node : ClusterPartitionParser.parse(view)) {
      RedisURI named = node.getUri();
      if (named != null) {
        RedisURI server = Uris.at(source, named.getHost(), named.getPort());
        node.getSlots().forEach(slot -> bySlot[slot] = server);
        if (!node.is(RedisClusterNode.NodeFlag.FAIL)) {
          reachable.add(server);
        }
      }
    }
    for (int slot = 0; slot < bySlot.length; slot++) {
      owners.set(slot, bySlot[slot]);
    }
    members = reachable;
  }

  private synchronized void noteTime() {
    loadedNanos = Clock.nanos();
  }
}
