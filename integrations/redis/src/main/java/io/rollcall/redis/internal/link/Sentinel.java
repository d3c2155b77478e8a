package io.rollcall.redis.internal.link;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.lettuce.core.RedisURI;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.output.ValueListOutput;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Asks one Sentinel who the master is, and listens to it. */
final class Sentinel {
  /**
   * What a Sentinel says.
   *
   * @param epoch grows with each failover, or is 0 if this user may not ask for it
   */
  record Opinion(String host, int port, long epoch) {}

  /** A replica has been chosen, and will be promoted within moments. */
  static final String CHOSEN = "+selected-slave";

  private static final List<String> EVENTS = List.of(CHOSEN, "+promoted-slave", "+switch-master");

  final RedisURI uri;

  private final String master;
  private final Nodes nodes;
  private final BiConsumer<Sentinel, @Nullable Failure> onOutcome;
  private volatile @Nullable Opinion opinion;

  // Guarded by this.
  private boolean asking;
  private boolean asksAgain;

  Sentinel(
      RedisURI uri, String master, Nodes nodes, BiConsumer<Sentinel, @Nullable Failure> onOutcome) {
    this.uri = uri;
    this.master = master;
    this.nodes = nodes;
    this.onOutcome = onOutcome;
  }

  /** Returns its last answer, or null if it failed to give one. */
  @Nullable Opinion opinion() {
    return opinion;
  }

  /** Asks now, or else as soon as the question under way is answered. */
  void ask() {
    synchronized (this) {
      asksAgain = asking;
      if (asking) {
        return;
      }
      asking = true;
    }
    CompletionStage<RedisURI> server = completedFuture(uri);
    server.thenApply(nodes::get).thenCompose(this::question).whenComplete(this::note);
  }

  /**
   * Subscribes first, so that no switch falls in between, and each time, so that a silent
   * connection is noticed. The epoch is read before the address, so it never vouches for an older
   * one.
   */
  private CompletionStage<Opinion> question(Node node) {
    return CompletableFuture.allOf(
            EVENTS.stream()
                .map(event -> node.subscribe(event).toCompletableFuture())
                .toArray(CompletableFuture<?>[]::new))
        .thenCompose(subscribed -> send(node, "MASTER").exceptionallyCompose(Sentinel::noFields))
        .thenCompose(
            fields ->
                send(node, "GET-MASTER-ADDR-BY-NAME")
                    .thenApply(address -> opinionOf(address, fields, node)));
  }

  private CompletionStage<List<String>> send(Node node, String subcommand) {
    return node.commands.send(
        Lane.READS,
        () -> false,
        open ->
            open.async()
                .dispatch(
                    CommandType.SENTINEL,
                    new ValueListOutput<>(StringCodec.UTF8),
                    new CommandArgs<>(StringCodec.UTF8).add(subcommand).addValue(master)));
  }

  private static CompletionStage<List<String>> noFields(Throwable cause) {
    return Failure.unwrap(cause) instanceof Failure failure && failure.isForbidden()
        ? completedFuture(List.of())
        : failedFuture(cause);
  }

  private Opinion opinionOf(List<String> address, List<String> fields, Node node) {
    if (address.size() != 2) {
      throw Failure.refused(
          node.name, "Redis cannot be reached: Sentinel knows no master '" + master + "'", "", "");
    }
    int at = fields.indexOf("config-epoch");
    long epoch = at < 0 ? 0 : Long.parseLong(fields.get(at + 1));
    return new Opinion(address.get(0), Integer.parseInt(address.get(1)), epoch);
  }

  private void note(@Nullable Opinion answer, @Nullable Throwable cause) {
    opinion = answer;
    boolean again;
    synchronized (this) {
      again = asksAgain;
      asking = false;
    }
    onOutcome.accept(
        this, cause == null ? null : Failures.ofCommand(cause, Uris.nameOf(uri), nodes.timeout));
    if (again) {
      ask();
    }
  }
}
