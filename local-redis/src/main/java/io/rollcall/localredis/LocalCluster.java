package io.rollcall.localredis;

import io.lettuce.core.MigrateArgs;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.sync.RedisCommands;
import io.lettuce.core.cluster.SlotHash;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** A cluster of three masters, of which the first has a replica. */
public final class LocalCluster implements AutoCloseable {
  private static final int MASTERS = 3;

  private final List<LocalRedis> nodes = new ArrayList<>();

  /**
   * Starts all, with that much silence making a node count as down, and one more line of settings.
   */
  public LocalCluster(Duration downAfter, String setting) {
    for (int i = 0; i <= MASTERS; i++) {
      nodes.add(
          LocalRedis.started(
              setting,
              "cluster-enabled yes",
              "cluster-node-timeout " + downAfter.toMillis(),
              "cluster-replica-validity-factor 0",
              "cluster-allow-replica-migration no"));
    }
    for (int i = 0; i < MASTERS; i++) {
      int master = i;
      node(i).commands().clusterSetConfigEpoch(i + 1);
      node(i)
          .commands()
          .clusterAddSlots(
              IntStream.range(0, SlotHash.SLOT_COUNT)
                  .filter(slot -> firstOwner(slot) == master)
                  .toArray());
    }
    for (LocalRedis one : nodes) {
      nodes.stream()
          .filter(other -> other.port() > one.port())
          .forEach(other -> one.commands().clusterMeet(LocalRedis.HOST, other.port()));
    }
    String first = idOf(node(0));
    Machine.until("the nodes have met", () -> replica().commands().clusterNodes().contains(first));
    replica().commands().clusterReplicate(first);
    Machine.until(
        "all know the replica", () -> allSay(redis -> redis.clusterNodes().contains("slave")));
    awaitHealth();
    Machine.until(
        "the replica is in step",
        () -> replica().commands().info("replication").contains("master_link_status:up"));
  }

  /** Returns the index of the master that the slot began on. */
  public static int firstOwner(int slot) {
    return slot * MASTERS / SlotHash.SLOT_COUNT;
  }

  /** Returns a node that began as a master. */
  public LocalRedis node(int index) {
    return nodes.get(index);
  }

  /** Returns the node that began as the replica of the first. */
  public LocalRedis replica() {
    return nodes.get(MASTERS);
  }

  public List<RedisURI> uris() {
    return nodes.stream().map(LocalRedis::uri).toList();
  }

  /** Moves the keys of a slot, which still belongs to its old node until {@link #endMove}. */
  public void beginMove(int slot, LocalRedis from, LocalRedis to) {
    to.commands().clusterSetSlotImporting(slot, idOf(from));
    from.commands().clusterSetSlotMigrating(slot, idOf(to));
    List<String> keys = from.commands().clusterGetKeysInSlot(slot, 1_000_000);
    if (!keys.isEmpty()) {
      from.commands()
          .migrate(LocalRedis.HOST, to.port(), 0, 10_000, MigrateArgs.Builder.keys(keys));
    }
  }

  public void endMove(int slot, LocalRedis from, LocalRedis to) {
    to.commands().clusterSetSlotNode(slot, idOf(to));
    from.commands().clusterSetSlotNode(slot, idOf(to));
  }

  public void awaitHealth() {
    Machine.until(
        "the cluster is up", () -> allSay(redis -> redis.clusterInfo().contains("state:ok")));
  }

  @Override
  public void close() {
    nodes.forEach(LocalRedis::close);
  }

  private boolean allSay(Predicate<RedisCommands<String, String>> condition) {
    return nodes.stream().map(LocalRedis::commands).allMatch(condition);
  }

  private static String idOf(LocalRedis node) {
    return node.commands().clusterMyId();
  }
}
