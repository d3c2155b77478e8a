package io.rollcall.examples.services.shop;

import io.rollcall.ManualResetEvent;
import io.rollcall.reactor.Waits;
import java.net.URI;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

/** The HTTP server on loopback that has the prices. It can be told to hang. */
final class Upstream implements AutoCloseable {
  private static final String HOST = "127.0.0.1";

  final ManualResetEvent answering = new ManualResetEvent(true);

  private final DisposableServer server =
      HttpServer.create()
          .host(HOST)
          .port(0)
          .handle(
              (request, response) ->
                  response.sendString(Waits.await(answering).then(Mono.just("tea 3\ncake 5\n"))))
          .bindNow();

  URI uri() {
    return URI.create("http://" + HOST + ":" + server.port() + "/prices");
  }

  @Override
  public void close() {
    server.disposeNow();
  }
}
