package io.rollcall.examples.services;

import io.lettuce.core.RedisURI;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import redis.embedded.RedisServer;

/** A real Redis server on a free loopback port. It keeps nothing when it stops. */
public final class LocalRedis implements AutoCloseable {
  private final RedisURI uri;
  private final RedisServer server;

  public LocalRedis() throws IOException {
    InetAddress loopback = InetAddress.getLoopbackAddress();
    try (ServerSocket free = new ServerSocket(0, 0, loopback)) {
      uri = RedisURI.create(loopback.getHostAddress(), free.getLocalPort());
    }
    server =
        RedisServer.newRedisServer()
            .bind(uri.getHost())
            .port(uri.getPort())
            .setting("save \"\"")
            .build();
  }

  public RedisURI uri() {
    return uri;
  }

  /** Starts it, unless it is running. */
  public void start() throws IOException {
    server.start();
  }

  /** Stops it. It can be started again. */
  @Override
  public void close() throws IOException {
    server.stop();
  }
}
