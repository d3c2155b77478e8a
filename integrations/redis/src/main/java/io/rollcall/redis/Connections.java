package io.rollcall.redis;

import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.RedisFuture;
import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.async.RedisAsyncCommands;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.pubsub.RedisPubSubAdapter;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import io.lettuce.core.pubsub.api.async.RedisPubSubAsyncCommands;
import io.rollcall.CompletableSignal;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/** A connection for commands and one for subscriptions, which live and die together. */
final class Connections {
  private final StatefulRedisConnection<String, String> commands;
  private final StatefulRedisPubSubConnection<String, String> subscriptions;
  private final AtomicBoolean closed = new AtomicBoolean();

  /** Completes when closing has finished. */
  final CompletableSignal gone = new CompletableSignal();

  /** Connects, which blocks. */
  Connections(RedisClient client) {
    commands = client.connect(StringCodec.UTF8);
    try {
      subscriptions = client.connectPubSub(StringCodec.UTF8);
    } catch (RuntimeException failure) {
      commands.close();
      throw failure;
    }
  }

  void listen(Consumer<String> onMessage, Runnable onDisconnected) {
    RedisConnectionStateListener state =
        new RedisConnectionStateListener() {
          @Override
          public void onRedisDisconnected(RedisChannelHandler<?, ?> connection) {
            onDisconnected.run();
          }
        };
    commands.addListener(state);
    subscriptions.addListener(state);
    subscriptions.addListener(
        new RedisPubSubAdapter<>() {
          @Override
          public void message(String channel, String message) {
            onMessage.accept(channel);
          }
        });
  }

  RedisAsyncCommands<String, String> commands() {
    return commands.async();
  }

  RedisPubSubAsyncCommands<String, String> subscriptions() {
    return subscriptions.async();
  }

  /** Sends the script's text each time. It is short, and a restart cannot make Redis forget it. */
  <T> RedisFuture<T> eval(String script, ScriptOutputType type, String key, Object... arguments) {
    String[] values = Arrays.stream(arguments).map(String::valueOf).toArray(String[]::new);
    return commands().eval(script, type, new String[] {key}, values);
  }

  boolean isClosed() {
    return closed.get();
  }

  /** Closes both without waiting, and returns whether this call was the one that did. */
  @SuppressWarnings("FutureReturnValueIgnored") // There is nothing to do if closing fails.
  boolean close() {
    boolean first = closed.compareAndSet(false, true);
    if (first) {
      CompletableFuture.allOf(commands.closeAsync(), subscriptions.closeAsync())
          .whenComplete((nothing, failure) -> gone.complete());
    }
    return first;
  }
}
