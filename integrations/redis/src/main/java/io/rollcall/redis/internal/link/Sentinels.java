package io.rollcall.redis.internal.link;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.lettuce.core.RedisURI;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;

/** All keys are on the master that the Sentinels name. */
final class Sentinels implements Topology {
  /*
   * Lettuce asks the Sentinels one after another, and only when it connects. Its MasterReplica does
   * listen to them, but acts five seconds later, and has no subscriptions. Here all are asked at once:
   * at each refresh, and whenever the master needs a new connection. Each also tells of its events.
   *
   * In a planned failover the old master goes on accepting writes, which are lost once the replica is
   * promoted. So no master is usable from the start of a failover until the switch.
   */

  /** How long a first answer waits for a better one, and how often to ask during a failover. */
  private static final long A_MOMENT_NANOS = Duration.ofMillis(200).toNanos();

  private final RedisURI model;
  private final Nodes masters;
  private final Settings settings;
  private final List<Sentinel> all;

  /** The master, or null while it is unknown or about to change. Written under the lock. */
  private volatile @Nullable RedisURI usable;

  // Guarded by this.
  private final Election election = new Election();
  private @Nullable RedisURI master;
  private @Nullable CompletableFuture<RedisURI> waiting;
  private Disposable poll = Disposables.disposed();
  private boolean looksSoon;
  private boolean hasWaitedForOthers;
  private boolean closed;

  Sentinels(RedisURI model, Nodes masters, Settings settings) {
    this.model = model;
    this.masters = masters;
    this.settings = settings;
    this.all =
        model.getSentinels().stream()
            .map(
                uri ->
                    new Sentinel(uri, model.getSentinelMasterId(), masters.sibling(), this::hear))
            .toList();
  }

  @Override
  public @Nullable RedisURI knownOwner(String key) {
    return usable;
  }

  @Override
  public boolean hasLeft(RedisURI server) {
    return !server.equals(usable);
  }

  @Override
  public CompletionStage<RedisURI> lookUp(String key) {
    CompletionStage<RedisURI> found;
    synchronized (this) {
      if (closed) {
        throw Link.closed();
      }
      if (waiting != null) {
        return waiting;
      }
      found = usable != null ? completedFuture(usable) : beginWaiting();
    }
    askAll();
    return found;
  }

  @Override
  public @Nullable RedisURI redirect(RedisURI from, Failure failure) {
    if (failure.needsNewConnections() && !Failure.isCut(failure)) {
      synchronized (this) {
        if (from.equals(master)) {
          election.doubtMaster();
        }
      }
    }
    return null;
  }

  @Override
  public CompletableFuture<?> close() {
    synchronized (this) {
      closed = true;
      poll.dispose();
    }
    failWaiting(any -> true, Link.closed());
    return CompletableFuture.allOf(
        all.stream().map(Sentinel::close).toArray(CompletableFuture<?>[]::new));
  }

  /** While no master is known, the questions have their own timeouts. */
  private CompletableFuture<RedisURI> beginWaiting() {
    CompletableFuture<RedisURI> mine = new CompletableFuture<>();
    waiting = mine;
    if (master != null) {
      limitWait(mine, master);
    }
    return mine;
  }

  private void limitWait(CompletableFuture<RedisURI> forSwitch, RedisURI from) {
    Failure late = Failure.unreachable(Uris.nameOf(from), "Sentinel is replacing the master");
    Clock.after(settings.timeout().toNanos(), () -> failWaiting(now -> now == forSwitch, late));
  }

  private void failWaiting(Predicate<CompletableFuture<RedisURI>> which, RuntimeException why) {
    CompletableFuture<RedisURI> failed;
    synchronized (this) {
      failed = waiting;
      if (failed == null || !which.test(failed)) {
        return;
      }
      waiting = null;
    }
    failed.completeExceptionally(why);
  }

  private void askAll() {
    synchronized (this) {
      if (closed) {
        return;
      }
      poll.dispose();
      poll = Clock.after(settings.refresh().toNanos(), this::askAll);
    }
    all.forEach(Sentinel::ask);
  }

  private void hear(@Nullable Failure failure) {
    if (failure != null) {
      masters.log.failed(failure);
      if (all.stream().allMatch(one -> one.hasReported() && one.opinion() == null)) {
        failWaiting(any -> master == null, failure.with(", when asking Sentinel for the master"));
      }
    }
    decide();
  }

  private void decide() {
    RedisURI old;
    RedisURI current;
    CompletableFuture<RedisURI> served = null;
    synchronized (this) {
      old = master;
      List<Opinion> opinions =
          all.stream().map(Sentinel::opinion).filter(Objects::nonNull).toList();
      boolean tooEarly =
          old == null && !hasWaitedForOthers && !all.stream().allMatch(Sentinel::hasReported);
      if (!tooEarly && election.count(opinions)) {
        Opinion winner = requireNonNull(election.master());
        master = Uris.at(model, winner.host(), winner.port());
      }
      current = master;
      usable = election.isPaused() ? null : current;
      if (usable != null) {
        served = waiting;
        waiting = null;
      } else if (!opinions.isEmpty()) {
        lookSoon();
      }
      if (old == null && current != null && waiting != null) {
        limitWait(waiting, current);
      }
    }
    if (old != null && current != null && !current.equals(old)) {
      masters.log.switched(Uris.nameOf(current));
    }
    masters.dropUnless(this::isMaster, "Sentinel has named another master");
    if (served != null) {
      served.complete(current);
    }
  }

  private void lookSoon() {
    if (!looksSoon) {
      looksSoon = true;
      Clock.after(A_MOMENT_NANOS, this::lookAgain);
    }
  }

  private void lookAgain() {
    synchronized (this) {
      looksSoon = false;
      hasWaitedForOthers = true;
    }
    askAll();
    decide();
  }

  private synchronized boolean isMaster(RedisURI server) {
    return server.equals(master);
  }
}
