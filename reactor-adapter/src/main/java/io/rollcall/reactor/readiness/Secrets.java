package io.rollcall.reactor.readiness;

import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Cuts from a message the secrets that can be recognized. */
final class Secrets {
  /** The patterns take quadratic time at worst, and a message may quote a whole response. */
  private static final int LONGEST = 1_000;

  private static final String NAME =
      "(?<![\\w.-])[\\w.-]*(passw(or)?d|passphrase|(?<![a-z])pass|pwd|secret|token|credentials?"
          + "|(api|access|account|secret|private)[_-]?key)\\d*";
  private static final String VALUE = "(\\{(}}|[^}])*+}|\"[^\"]*\"|'[^']*')?";

  /** In this order, since a query may hold an "@" and a password a "?". */
  private static final List<Pattern> CUT =
      Stream.of(
              "(?<=://)[^\\s/:]*:(?!\\d+[?/])[^\\s/]*@", // user-info with a password
              "\\?[^\\s=@]*=\\S*", // a query with a value, even of a relative URI
              "(?<=://)\\S*@", // any other user-info
              "(\"[^\"]*\"|(?<![\\w$#/.-])[\\w$#.-]++)/(\"[^\"]*\")?\\S*@", // as Oracle has it
              "(?<![\\w:/.-])(?!jdbc:)[\\w.-]++:\\S+@", // user:password@
              "(?<=\\S)\\?\\S+", // any other query
              "(?i)[;:,&]?" + NAME + " ?= ?" + VALUE + "\\S*") // a setting, with what follows it
          .map(Pattern::compile)
          .toList();

  /** As in a header or JSON. It may be prose, so the name stays and the gap is marked. */
  private static final Pattern MASKED =
      Pattern.compile(
          "(?i)((" + NAME + "|authorization)\"?: ?)((bearer|basic) )?" + VALUE + "[^\\s,}]*");

  private Secrets() {}

  static String cutFrom(String message) {
    String text = shorten(message);
    for (Pattern secret : CUT) {
      text = secret.matcher(text).replaceAll("");
    }
    return MASKED.matcher(text).replaceAll("$1***");
  }

  /** Drops the whole of the last word, since half of one may no longer look like a secret. */
  private static String shorten(String message) {
    return message.length() <= LONGEST
        ? message
        : message.substring(0, message.lastIndexOf(' ', LONGEST) + 1) + "...";
  }
}
