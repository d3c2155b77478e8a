package io.rollcall.reactor.internal.probes;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;

/** One run of a network probe: look the host up, connect, talk, and close. */
public final class Attempt {
  /*
   * The run owns a plain socket from before it connects, so a cancellation at any moment closes it,
   * which also ends the thread. The JDK's HttpClient gives no such hold on its connection. The thread
   * is the run's own, so that servers that hang cannot use up a pool that other checks need.
   */

  /** Returns if the server is well, and otherwise throws. */
  interface Dialogue {
    void holdOn(Socket socket) throws IOException;
  }

  private final MonoSink<Void> sink;

  /** The look-up and the socket. Whichever is added after the end is disposed at once. */
  private final Disposable.Composite resources = Disposables.composite();

  /** Closing makes the I/O fail, and Reactor would log that as an error that nobody handled. */
  private final AtomicBoolean over = new AtomicBoolean();

  private Attempt(MonoSink<Void> sink) {
    this.sink = sink;
  }

  /** Returns a probe that only connects. */
  public static Mono<Void> toConnect(String host, int port) {
    return of(host, port, socket -> {});
  }

  static Mono<Void> of(String host, int port, Dialogue dialogue) {
    return Mono.create(sink -> new Attempt(sink).start(host, port, dialogue));
  }

  private void start(String host, int port, Dialogue dialogue) {
    sink.onCancel(this::finish);
    own(
        NameLookups.SYSTEM
            .resolve(host)
            .subscribe(
                address -> spawn(new InetSocketAddress(address, port), dialogue), this::end));
  }

  private void spawn(InetSocketAddress server, Dialogue dialogue) {
    Thread thread = new Thread(() -> end(run(server, dialogue)), "rollcall-probe");
    thread.setDaemon(true);
    thread.start();
  }

  private @Nullable Throwable run(InetSocketAddress server, Dialogue dialogue) {
    try (Socket socket = new Socket(Proxy.NO_PROXY)) {
      // An option makes the descriptor now. On JDK 17, a close() that races its making misses it.
      socket.setTcpNoDelay(true);
      own(() -> close(socket));
      socket.connect(server);
      dialogue.holdOn(socket);
      return null;
    } catch (Throwable failure) {
      return failure;
    }
  }

  private void own(Disposable resource) {
    if (!resources.add(resource)) {
      resource.dispose();
    }
  }

  private void end(@Nullable Throwable failure) {
    if (!finish()) {
      return;
    }
    if (failure == null) {
      sink.success();
    } else {
      sink.error(failure);
    }
  }

  /** Returns whether this call was the first. */
  private boolean finish() {
    boolean first = over.compareAndSet(false, true);
    resources.dispose();
    return first;
  }

  private static void close(Socket socket) {
    try {
      socket.close();
    } catch (IOException ignored) {
      // Nothing more was to be sent, and the socket counts as closed regardless.
    }
  }
}
