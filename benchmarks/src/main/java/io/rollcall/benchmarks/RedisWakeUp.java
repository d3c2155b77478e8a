package io.rollcall.benchmarks;

import io.lettuce.core.RedisClient;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.pubsub.RedisPubSubAdapter;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import io.rollcall.localredis.LocalRedis;
import io.rollcall.reactor.Waits;
import io.rollcall.redis.Fleet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/**
 * The time from giving a signal on one connection until a waiter on another has woken, through a
 * real server on loopback. For both contenders, the waiter is in place and all is quiet beforehand.
 */
@Warmup(iterations = 8, time = 1)
public class RedisWakeUp extends Measured {
  @State(Scope.Benchmark)
  @SuppressWarnings("NullAway.Init") // JMH calls the set-up methods first.
  public static class Redis {
    LocalRedis server;
    RedisClient client;
    StatefulRedisConnection<String, String> connection;

    @Setup
    public void start() {
      server = LocalRedis.started();
      client = RedisClient.create(server.uri());
      connection = client.connect();
    }

    @TearDown
    public void stop() {
      client.shutdown();
      server.close();
    }

    /** Waits for the subscription, and then long enough for the read that follows it. */
    void settle(String channel) {
      while (connection.sync().pubsubChannels(channel).isEmpty()) {
        Thread.onSpinWait();
      }
      LockSupport.parkNanos(200_000);
    }
  }

  @State(Scope.Benchmark)
  @SuppressWarnings("NullAway.Init") // JMH calls the set-up methods first.
  public static class Ours {
    Fleet signaling;
    Fleet waiting;
    CompletableFuture<Boolean> woken;
    String name;
    long round;

    @Setup
    public void connect(Redis redis) {
      signaling = Fleet.create(redis.client, "bench");
      waiting = Fleet.create(redis.client, "bench");
    }

    @Setup(Level.Invocation)
    public void startWaiting(Redis redis) {
      name = "signal-" + round++;
      woken = Waits.await(waiting.signal(name).handle()).thenReturn(true).toFuture();
      redis.settle("*:" + name);
    }

    @TearDown
    public void close() {
      signaling.close();
      waiting.close();
    }
  }

  @State(Scope.Benchmark)
  @SuppressWarnings("NullAway.Init") // JMH calls the set-up methods first.
  public static class Bare {
    volatile CompletableFuture<Boolean> woken;

    @Setup
    public void subscribe(Redis redis) {
      StatefulRedisPubSubConnection<String, String> subscriber = redis.client.connectPubSub();
      subscriber.addListener(
          new RedisPubSubAdapter<>() {
            @Override
            public void message(String channel, String message) {
              woken.complete(true);
            }
          });
      subscriber.sync().subscribe("bare");
    }

    @Setup(Level.Invocation)
    public void startWaiting(Redis redis) {
      woken = new CompletableFuture<>();
      redis.settle("bare");
    }
  }

  @Benchmark
  public void rollcall(Ours ours) {
    ours.signaling.signal(ours.name).complete().subscribe();
    check(ours.woken.join());
  }

  @Benchmark
  public void publishSubscribe(Bare bare, Redis redis) {
    var unused = redis.connection.async().publish("bare", "");
    check(bare.woken.join());
  }
}
