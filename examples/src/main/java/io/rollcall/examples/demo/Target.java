package io.rollcall.examples.demo;

import io.rollcall.reactor.readiness.Probes;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Locale;
import reactor.core.publisher.Mono;

/** A server to wait for, and one attempt at reaching it. */
record Target(String name, Mono<Void> probe) {
  static Target parse(String text) {
    String name = printable(text);
    try {
      return new Target(name, probeOf(new URI(text)));
    } catch (URISyntaxException e) {
      throw new IllegalArgumentException("bad target '" + name + "': " + e.getReason(), e);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("bad target '" + name + "': " + e.getMessage(), e);
    }
  }

  /** Returns the text on one line, without a URL's user-info and query. It may be malformed. */
  static String printable(String text) {
    return text.replaceAll("\\p{Cntrl}", " ")
        .replaceFirst("^([^/@]*//)?[^?]*@", "$1")
        .replaceFirst("\\?.*", "");
  }

  private static Mono<Void> probeOf(URI uri) {
    String scheme = String.valueOf(uri.getScheme()).toLowerCase(Locale.ROOT);
    if (scheme.equals("http") || scheme.equals("https")) {
      return Probes.http(uri);
    }
    if (scheme.equals("tcp") && uri.getHost() != null && uri.getPort() != -1) {
      return Probes.tcp(uri.getHost(), uri.getPort());
    }
    throw new IllegalArgumentException("expected tcp://host:port or an http(s):// URL");
  }
}
