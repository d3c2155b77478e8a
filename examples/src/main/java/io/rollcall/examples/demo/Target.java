package io.rollcall.examples.demo;

import io.rollcall.reactor.readiness.Probes;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import reactor.core.publisher.Mono;

/** A server to wait for, and one attempt at reaching it. */
record Target(String name, Mono<Void> probe) {
  private static final Pattern TCP =
      Pattern.compile("(?i)(?:tcp://(?:[^/@]*@)?)?(\\[[\\w:.%]+]|[\\w.-]+):(\\d{1,9})(?:[/?#].*)?");

  static Target parse(String text) {
    String name = printable(text);
    try {
      return new Target(name, probeOf(text));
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

  private static Mono<Void> probeOf(String text) throws URISyntaxException {
    if (text.matches("(?is)https?:.*")) {
      return Probes.http(new URI(text));
    }
    Matcher tcp = TCP.matcher(text);
    if (tcp.matches()) {
      return Probes.tcp(tcp.group(1), Integer.parseInt(tcp.group(2)));
    }
    throw new IllegalArgumentException("expected tcp://host:port or an http(s):// URL");
  }
}
