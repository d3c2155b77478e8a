package io.rollcall.examples.demo;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The demo's command line. */
record Options(Duration timeout, List<Target> targets) {
  private static final Pattern DURATION = Pattern.compile("(\\d{1,9})(ms|s|m|h)");

  /** Throws an {@link IllegalArgumentException} whose message is one line for the user. */
  static Options parse(List<String> args) {
    Duration timeout = Duration.ofSeconds(3);
    List<Target> targets = new ArrayList<>();
    for (Iterator<String> rest = args.iterator(); rest.hasNext(); ) {
      String arg = rest.next();
      if (arg.equals("--timeout")) {
        timeout = duration(rest.hasNext() ? rest.next() : "");
      } else if (arg.startsWith("--timeout=")) {
        timeout = duration(arg.substring("--timeout=".length()));
      } else if (arg.startsWith("-")) {
        throw new IllegalArgumentException("unknown option " + Target.printable(arg));
      } else {
        targets.add(Target.parse(arg));
      }
    }
    return new Options(timeout, targets);
  }

  private static Duration duration(String text) {
    Matcher matcher = DURATION.matcher(text);
    long amount = matcher.matches() ? Long.parseLong(matcher.group(1)) : 0;
    if (amount == 0) {
      throw new IllegalArgumentException(
          "--timeout needs a positive duration such as 5s, not '" + Target.printable(text) + "'");
    }
    return switch (matcher.group(2)) {
      case "ms" -> Duration.ofMillis(amount);
      case "s" -> Duration.ofSeconds(amount);
      case "m" -> Duration.ofMinutes(amount);
      default -> Duration.ofHours(amount);
    };
  }
}
