package io.rollcall.examples.demo;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** The demo's command line. */
record Options(Duration timeout, List<Target> targets) {
  private static final Pattern PART = Pattern.compile("(\\d{1,9})(ms|s|m|h)");
  private static final Pattern DURATION = Pattern.compile("(" + PART + "){1,4}");

  /** Throws an {@link IllegalArgumentException} whose message is one line for the user. */
  static Options parse(List<String> args) {
    Duration timeout = Duration.ofSeconds(3);
    List<Target> targets = new ArrayList<>();
    for (Iterator<String> rest = args.iterator(); rest.hasNext(); ) {
      String arg = rest.next();
      if (arg.equals("--timeout") || arg.equals("-t")) {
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
    String withUnit = text.matches("\\d+") ? text + "s" : text;
    Duration total =
        DURATION.matcher(withUnit).matches()
            ? PART.matcher(withUnit)
                .results()
                .map(Options::part)
                .reduce(Duration.ZERO, Duration::plus)
            : Duration.ZERO;
    if (total.isZero()) {
      throw new IllegalArgumentException(
          "--timeout needs a positive duration such as 5s, not '" + Target.printable(text) + "'");
    }
    return total;
  }

  private static Duration part(MatchResult part) {
    long amount = Long.parseLong(part.group(1));
    return switch (part.group(2)) {
      case "ms" -> Duration.ofMillis(amount);
      case "s" -> Duration.ofSeconds(amount);
      case "m" -> Duration.ofMinutes(amount);
      default -> Duration.ofHours(amount);
    };
  }
}
