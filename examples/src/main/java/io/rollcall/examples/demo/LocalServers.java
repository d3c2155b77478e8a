package io.rollcall.examples.demo;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;

/** Four servers on loopback: one quick, one late, one that fails and one that never answers. */
@SuppressWarnings("AddressSelection") // The host is one literal address.
final class LocalServers implements AutoCloseable {
  private static final String HOST = "127.0.0.1";
  private static final InetSocketAddress ANY_PORT = new InetSocketAddress(HOST, 0);
  private static final Duration LATENESS = Duration.ofMillis(1_200);

  private final Disposable.Composite running = Disposables.composite();

  List<Target> start() throws IOException {
    return List.of(
        named("quick", "http", answering(200)),
        named("late", "tcp", late()),
        named("failing", "http", answering(503)),
        named("silent", "http", silent()));
  }

  @Override
  public void close() {
    running.dispose();
  }

  private static Target named(String name, String scheme, int port) {
    Target target = Target.parse(scheme + "://" + HOST + ":" + port);
    return new Target(name + " (" + target.name() + ")", target.probe());
  }

  private int answering(int status) throws IOException {
    HttpServer server = HttpServer.create(ANY_PORT, 0);
    server.createContext("/", exchange -> answer(exchange, status));
    server.start();
    running.add(() -> server.stop(0));
    return server.getAddress().getPort();
  }

  private static void answer(HttpExchange exchange, int status) throws IOException {
    try (exchange) {
      exchange.sendResponseHeaders(status, -1);
    }
  }

  /** A socket that is bound but not listening keeps the port for us, and refuses connections. */
  private int late() throws IOException {
    Socket placeholder = closeLater(new Socket());
    placeholder.bind(ANY_PORT);
    int port = placeholder.getLocalPort();
    ServerSocket server = closeLater(new ServerSocket());
    Mono<Integer> open =
        Mono.fromCallable(
            () -> {
              placeholder.close();
              server.bind(new InetSocketAddress(HOST, port));
              return port;
            });
    running.add(open.delaySubscription(LATENESS).subscribe());
    return port;
  }

  /** The operating system completes the connection, and nobody ever reads from it. */
  private int silent() throws IOException {
    ServerSocket server = closeLater(new ServerSocket());
    server.bind(ANY_PORT);
    return server.getLocalPort();
  }

  private <T extends AutoCloseable> T closeLater(T socket) {
    running.add(
        () -> {
          try {
            socket.close();
          } catch (Exception e) {
            throw new IllegalStateException("cannot close " + socket, e);
          }
        });
    return socket;
  }
}
