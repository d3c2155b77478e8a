package io.rollcall.reactor.readiness;

import static java.util.Objects.requireNonNull;

import io.rollcall.reactor.internal.probes.Attempt;
import io.rollcall.reactor.internal.probes.HttpProbe;
import java.io.IOException;
import java.net.URI;
import reactor.core.publisher.Mono;

/**
 * Asks whether a server is there. Each subscription is one attempt, which completes if it is and
 * otherwise fails with the reason.
 *
 * <p>A probe has no timeout of its own, and cancelling it closes its socket. It never blocks the
 * subscribing thread, not even to look up a name, and it runs and ends on a thread of its own. It
 * connects directly to the first address of the host, whatever proxy the JVM is set to use.
 */
public final class Probes {
  private Probes() {}

  /**
   * Completes if a TCP connection can be opened, and closes it.
   *
   * @throws IllegalArgumentException if the host is blank or the port is not from 1 to 65535
   */
  public static Mono<Void> tcp(String host, int port) {
    if (requireNonNull(host, "host").isBlank()) {
      throw new IllegalArgumentException("host must not be blank");
    }
    checkPort(port);
    return Attempt.toConnect(host, port);
  }

  /**
   * Completes if a {@code GET} is answered with a status from 200 to 399. Any other status is an
   * {@link IOException} that says, for example, {@code status 503}. It follows no redirect, sends
   * no user-info and does not read the body. No error shows the URI's user-info or query.
   *
   * @throws IllegalArgumentException unless the URI is http or https, with a host and a valid port
   */
  public static Mono<Void> http(URI uri) {
    String scheme = requireNonNull(uri, "uri").getScheme();
    if (!"http".equalsIgnoreCase(scheme) && !"https".equalsIgnoreCase(scheme)) {
      throw new IllegalArgumentException("uri must start with http:// or https://");
    }
    if (uri.getHost() == null) {
      throw new IllegalArgumentException("uri must have a valid host");
    }
    if (uri.getPort() != -1) {
      checkPort(uri.getPort());
    }
    return HttpProbe.create(uri);
  }

  private static void checkPort(int port) {
    if (port < 1 || port > 65_535) {
      throw new IllegalArgumentException("port must be from 1 to 65535: " + port);
    }
  }
}
