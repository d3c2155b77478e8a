package io.rollcall.examples;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** An HTTP server on a free loopback port, whose answers are a status and no more. */
@SuppressWarnings("AddressSelection") // The host is one literal address.
final class LocalHttp implements AutoCloseable {
  private static final String HOST = "127.0.0.1";

  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final HttpServer server;

  /** Starts one. The handler is given the path and the means to answer, and must not block. */
  LocalHttp(BiConsumer<String, IntConsumer> handler) {
    try {
      server = HttpServer.create(new InetSocketAddress(HOST, 0), 1_000);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    server.createContext(
        "/",
        exchange ->
            handler.accept(exchange.getRequestURI().getPath(), status -> answer(exchange, status)));
    server.start();
  }

  /** Starts one whose handler returns the status to come. */
  static LocalHttp answering(Function<String, Mono<Integer>> handler) {
    return new LocalHttp((path, answer) -> handler.apply(path).subscribe(answer::accept));
  }

  /** Sends a request on each subscription, and emits the status. */
  Mono<Integer> get(String path) {
    URI uri = URI.create("http://" + HOST + ":" + server.getAddress().getPort() + path);
    HttpRequest request = HttpRequest.newBuilder(uri).build();
    // The client fails a request that is cancelled, which Reactor would log as a dropped error.
    // As a value, that is only discarded.
    return Mono.fromFuture(
            () ->
                client
                    .sendAsync(request, HttpResponse.BodyHandlers.discarding())
                    .handle(LocalHttp::statusOrError))
        .flatMap(Function.identity());
  }

  @Override
  public void close() {
    server.stop(0);
  }

  private static Mono<Integer> statusOrError(
      HttpResponse<Void> response, @Nullable Throwable failure) {
    return failure == null ? Mono.just(response.statusCode()) : Mono.error(failure);
  }

  private static void answer(HttpExchange exchange, int status) {
    try (exchange) {
      exchange.sendResponseHeaders(status, -1);
    } catch (IOException clientHasGone) {
      // Then nobody wants the answer.
    }
  }
}
