package io.rollcall.reactor.internal.probes;

import java.net.URI;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A URI's host and port. {@link URI} sees none in a name with an underscore, such as Docker Compose
 * makes.
 *
 * @param host as in the URI, so an IPv6 address has its brackets
 * @param port -1 if there is none
 */
public record Authority(String host, int port) {
  private static final Pattern NAME_AND_PORT =
      Pattern.compile("(?:.*@)?(\\w[\\w.-]*)(?::(\\d{1,9})?)?");

  public static Authority of(URI uri) {
    if (uri.getHost() != null) {
      return new Authority(uri.getHost(), uri.getPort());
    }
    Matcher parts = NAME_AND_PORT.matcher(String.valueOf(uri.getRawAuthority()));
    if (uri.getRawAuthority() == null || !parts.matches()) {
      throw new IllegalArgumentException("uri must have a valid host");
    }
    String port = parts.group(2);
    return new Authority(parts.group(1), port == null ? -1 : Integer.parseInt(port));
  }

  @Override
  public String toString() {
    return port == -1 ? host : host + ":" + port;
  }
}
