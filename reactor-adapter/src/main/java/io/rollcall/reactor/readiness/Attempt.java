package io.rollcall.reactor.readiness;

import java.net.InetAddress;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.core.scheduler.Schedulers;

/** One run of a network probe: look the host up, connect, and abort if cancelled. */
final class Attempt {
  interface Connector {
    /** Starts the I/O, on a thread that may block, and returns what aborts it. */
    Disposable start(InetAddress address, Attempt attempt) throws Exception;
  }

  private final MonoSink<Void> sink;
  private final Disposable.Swap io = Disposables.swap();

  /** Aborting makes the I/O fail, and Reactor would log that as an error that nobody handled. */
  private final AtomicBoolean over = new AtomicBoolean();

  private Attempt(MonoSink<Void> sink) {
    this.sink = sink;
  }

  static Mono<Void> of(String host, Connector connector) {
    return NameLookups.SYSTEM
        .resolve(host)
        .flatMap(address -> Mono.create(sink -> new Attempt(sink).schedule(connector, address)));
  }

  void end(@Nullable Throwable failure) {
    if (over.compareAndSet(false, true)) {
      if (failure == null) {
        sink.success();
      } else {
        sink.error(failure);
      }
    }
  }

  /**
   * Not {@code publishOn}, which interrupts when it is cancelled. An interrupt while the JDK first
   * reads its security files can fail their class initializers for good.
   */
  private void schedule(Connector connector, InetAddress address) {
    sink.onCancel(this::abort);
    Schedulers.boundedElastic().schedule(() -> start(connector, address));
  }

  private void start(Connector connector, InetAddress address) {
    try {
      if (!over.get()) {
        io.update(connector.start(address, this));
      }
    } catch (Throwable failure) {
      end(failure);
    }
  }

  private void abort() {
    over.set(true);
    if (Schedulers.isInNonBlockingThread()) { // Closing a socket takes locks.
      Schedulers.boundedElastic().schedule(io::dispose);
    } else {
      io.dispose();
    }
  }
}
