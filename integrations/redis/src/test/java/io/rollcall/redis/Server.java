package io.rollcall.redis;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import redis.embedded.RedisServer;

/** A real Redis server on loopback, which keeps nothing when it stops. */
final class Server implements AutoCloseable {
  static final String HOST = "127.0.0.1";

  final int port;

  private final RedisServer process;

  Server(String... settings) {
    try {
      try (var free = new ServerSocket(0, 0, InetAddress.getByName(HOST))) {
        port = free.getLocalPort();
      }
      var builder = RedisServer.newRedisServer().bind(HOST).port(port).setting("save \"\"");
      for (String setting : settings) {
        builder.setting(setting);
      }
      process = builder.onShutdownForceStop(true).build();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    start();
  }

  void start() {
    try {
      process.start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    try {
      process.stop();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
