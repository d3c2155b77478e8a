package io.rollcall.redis;

import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.sync.RedisCommands;
import io.rollcall.localredis.LocalRedis;
import java.time.Duration;

/** One server for each test. */
abstract class RedisFixture extends Fixture {
  final LocalRedis server = closeLater(LocalRedis.started());
  final RedisCommands<String, String> redis = client(server.port()).connect().sync();

  RedisClient client(int port) {
    return client(RedisURI.create(LocalRedis.HOST, port));
  }

  /** A fleet whose timer never fires. */
  Fleet fleet() {
    return fleet(server.uri(), PATIENT);
  }

  Fleet fleet(int port, Duration refresh, Duration timeout) {
    return closeLater(Fleet.create(client(port), "test", refresh, timeout));
  }

  long calls(String command) {
    return server.calls(command);
  }
}
