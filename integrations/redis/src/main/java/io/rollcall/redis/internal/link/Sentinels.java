package io.rollcall.redis.internal.link;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.lettuce.core.RedisURI;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;

/** All keys are on the master that the Sentinels name. */
final class Sentinels implements Topology, Link.Listener {
  /*
   * Lettuce asks the Sentinels one after another, and only when it connects. Its MasterReplica does
   * listen to them, but acts five seconds later, and has no subscriptions. Here all are asked at
   * once: on each event, at each refresh, and whenever the master needs a new connection. They learn
   * of a failover at different times, so the answer with the highest epoch counts.
   *
   * In a planned failover the old master goes on accepting writes, which are lost once the replica is
   * promoted. So commands wait from the moment that a replica is chosen until the switch.
   */
  private final RedisURI model;
  private final Nodes masters;
  private final Nodes sentinelNodes;
  private final TroubleLog log;
  private final Settings settings;
  private final List<Sentinel> all;
  private final Disposable.Swap timer = Disposables.swap();

  /** The master, or null while it is unknown or about to change. Written under the lock. */
  private volatile @Nullable RedisURI usable;

  // Guarded by this.
  private @Nullable RedisURI master;
  private CompletableFuture<RedisURI> next = new CompletableFuture<>();
  private final Set<Sentinel> failed = new HashSet<>();
  private boolean polling;
  private boolean sought;

  Sentinels(RedisURI model, Nodes masters, Nodes sentinelNodes, TroubleLog log, Settings settings) {
    this.model = model;
    this.masters = masters;
    this.sentinelNodes = sentinelNodes;
    this.log = log;
    this.settings = settings;
    this.all =
        model.getSentinels().stream()
            .map(uri -> new Sentinel(uri, model.getSentinelMasterId(), sentinelNodes, this::heard))
            .toList();
  }

  @Override
  public @Nullable RedisURI knownOwner(String key) {
    return usable;
  }

  @Override
  public CompletionStage<RedisURI> lookUp(String key) {
    CompletionStage<RedisURI> found;
    boolean starts;
    boolean asks;
    synchronized (this) {
      if (timer.isDisposed()) {
        throw Link.closed();
      }
      found = usable != null ? completedFuture(usable) : next;
      starts = !polling;
      asks = usable != null || !sought;
      polling = true;
      sought = usable == null;
    }
    if (starts) {
      sentinelNodes.listen(this);
      poll();
    } else if (asks) {
      all.forEach(Sentinel::ask);
    }
    return found;
  }

  @Override
  public @Nullable RedisURI redirect(RedisURI from, Failure failure) {
    return null;
  }

  @Override
  public boolean readsTogether() {
    return true;
  }

  @Override
  public CompletableFuture<?> close() {
    CompletableFuture<RedisURI> waiting;
    synchronized (this) {
      timer.dispose();
      waiting = takeWaiting();
    }
    waiting.completeExceptionally(Link.closed());
    return sentinelNodes.close();
  }

  @Override
  public void onMessage(String channel, String message) {
    if (channel.equals(Sentinel.CHOSEN)) {
      pauseIfOurs(message);
    } else if (Arrays.asList(message.split(" ", -1)).contains(model.getSentinelMasterId())) {
      all.forEach(Sentinel::ask);
    }
  }

  @Override
  public void onLost(Node node) {
    if (!timer.isDisposed()) {
      all.stream().filter(one -> one.uri.equals(node.uri)).forEach(Sentinel::ask);
    }
  }

  private void poll() {
    if (!timer.isDisposed()) {
      timer.replace(Clock.after(settings.refresh().toNanos(), this::poll));
      dropOldMasters(); // A command that raced with a switch may have connected to one again.
      all.forEach(Sentinel::ask);
    }
  }

  /** The event ends with the name and the address of the master that is to be replaced. */
  private void pauseIfOurs(String event) {
    CompletableFuture<RedisURI> pause;
    synchronized (this) {
      RedisURI old = usable;
      if (old == null
          || !event.endsWith(
              "@ " + model.getSentinelMasterId() + " " + old.getHost() + " " + old.getPort())) {
        return;
      }
      usable = null;
      pause = next;
    }
    Clock.after(settings.timeout().toNanos(), () -> resume(pause));
  }

  /** Goes on with the old master, unless a switch has ended that pause already. */
  private void resume(CompletableFuture<RedisURI> pause) {
    RedisURI old;
    synchronized (this) {
      if (pause != next) {
        return;
      }
      old = master;
      usable = old;
      var unused = takeWaiting();
    }
    pause.complete(old);
  }

  private void heard(Sentinel from, @Nullable Failure failure) {
    if (timer.isDisposed()) {
      return;
    }
    if (failure != null) {
      log.failed(failure);
      giveUpIfAllFailed(from, failure);
    }
    followBestOpinion();
  }

  /** A master that is known stays in use, since it may well outlive its Sentinels. */
  private void giveUpIfAllFailed(Sentinel from, Failure failure) {
    CompletableFuture<RedisURI> waiting;
    synchronized (this) {
      failed.add(from);
      if (master != null || failed.size() < all.size()) {
        return;
      }
      waiting = takeWaiting();
    }
    waiting.completeExceptionally(failure.with(", when asking Sentinel for the master"));
  }

  private void followBestOpinion() {
    RedisURI old;
    RedisURI best;
    CompletableFuture<RedisURI> waiting;
    synchronized (this) {
      old = master;
      best =
          all.stream()
              .map(Sentinel::opinion)
              .filter(Objects::nonNull)
              .max(Comparator.comparingLong(Sentinel.Opinion::epoch).thenComparing(this::isMaster))
              .filter(opinion -> !isMaster(opinion))
              .map(opinion -> Uris.at(model, opinion.host(), opinion.port()))
              .orElse(null);
      if (best == null) {
        return;
      }
      master = best;
      usable = best;
      waiting = takeWaiting();
    }
    if (old != null) {
      log.switched(Uris.nameOf(best));
    }
    dropOldMasters();
    waiting.complete(best);
  }

  private void dropOldMasters() {
    masters.dropUnless(this::isCurrent, "Sentinel has named another master");
  }

  private synchronized boolean isCurrent(RedisURI server) {
    return server.equals(master);
  }

  private boolean isMaster(Sentinel.Opinion opinion) {
    return master != null
        && master.getHost().equals(opinion.host())
        && master.getPort() == opinion.port();
  }

  private CompletableFuture<RedisURI> takeWaiting() {
    CompletableFuture<RedisURI> waiting = next;
    next = new CompletableFuture<>();
    failed.clear();
    sought = false;
    return waiting;
  }
}
