package io.rollcall.reactor.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;

/** A loopback server that writes a fixed reply to a request, and leaves closing to the client. */
public final class RawServer implements AutoCloseable {
  public static final String HOST = "127.0.0.1";

  public final List<String> requests = new CopyOnWriteArrayList<>();
  public final AtomicInteger accepted = new AtomicInteger();
  public final AtomicInteger open = new AtomicInteger();

  private final ServerSocket listener;
  private final UnaryOperator<String> reply;
  private final Thread acceptor;

  public RawServer(int port, UnaryOperator<String> reply) {
    this.reply = reply;
    try {
      listener = new ServerSocket();
      listener.setReuseAddress(true);
      listener.bind(new InetSocketAddress(HOST, port), 1_000);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    acceptor = daemon(this::acceptAll);
  }

  public static RawServer answering(int status, String headers) {
    return new RawServer(0, request -> "HTTP/1.1 " + status + " X\r\n" + headers + "\r\n");
  }

  public static RawServer silent(int port) {
    return new RawServer(port, request -> "");
  }

  public static int closedPort() {
    try (RawServer server = silent(0)) {
      return server.port();
    }
  }

  public int port() {
    return listener.getLocalPort();
  }

  public URI uri(String userInfo, String pathAndQuery) {
    return URI.create("http://" + userInfo + HOST + ":" + port() + pathAndQuery);
  }

  @Override
  public void close() {
    try {
      listener.close();
      acceptor.join(); // The port is free only when accept() has returned.
    } catch (IOException | InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  private void acceptAll() {
    try {
      while (true) {
        Socket socket = listener.accept();
        open.incrementAndGet();
        accepted.incrementAndGet();
        daemon(() -> serve(socket));
      }
    } catch (IOException closed) {
      // The test is over.
    }
  }

  private void serve(Socket socket) {
    try (socket) {
      var in = new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1));
      var request = new StringBuilder();
      for (String line = in.readLine(); line != null; line = in.readLine()) {
        request.append(line).append("\r\n");
        if (line.isEmpty()) {
          requests.add(request.toString());
          socket.getOutputStream().write(reply.apply(request.toString()).getBytes(ISO_8859_1));
          request.setLength(0);
        }
      }
    } catch (IOException reset) {
      // The client closed abruptly, which is still a close.
    } finally {
      open.decrementAndGet();
    }
  }

  private static Thread daemon(Runnable task) {
    Thread thread = new Thread(task, "raw-server");
    thread.setDaemon(true);
    thread.start();
    return thread;
  }
}
