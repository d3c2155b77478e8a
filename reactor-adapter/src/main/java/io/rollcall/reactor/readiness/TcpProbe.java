package io.rollcall.reactor.readiness;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.AsynchronousSocketChannel;
import java.nio.channels.CompletionHandler;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;

/** The connection of one run of {@link Probes#tcp}. */
final class TcpProbe implements CompletionHandler<@Nullable Void, Attempt>, Disposable {
  private final AsynchronousSocketChannel channel;

  private TcpProbe(AsynchronousSocketChannel channel) {
    this.channel = channel;
  }

  static Mono<Void> create(String host, int port) {
    return Attempt.of(
        host,
        (address, attempt) -> {
          TcpProbe probe = new TcpProbe(AsynchronousSocketChannel.open());
          try {
            probe.channel.connect(new InetSocketAddress(address, port), attempt, probe);
          } catch (RuntimeException failure) {
            probe.failed(failure, attempt);
          }
          return probe;
        });
  }

  @Override
  public void completed(@Nullable Void nothing, Attempt attempt) {
    dispose();
    attempt.end(null);
  }

  @Override
  public void failed(Throwable failure, Attempt attempt) {
    dispose();
    attempt.end(failure);
  }

  @Override
  public void dispose() {
    try {
      channel.close();
    } catch (IOException ignored) {
      // Nothing was written, so nothing is lost, and the channel counts as closed regardless.
    }
  }
}
