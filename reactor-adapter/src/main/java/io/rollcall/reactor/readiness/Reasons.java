package io.rollcall.reactor.readiness;

import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Turns a cause into one line that is fit to show. */
final class Reasons {
  /** In this order, since a query may hold an "@" and a password a "?". */
  private static final List<Pattern> SECRETS =
      Stream.of(
              "\\?[^\\s=@]*=\\S*", // a query with a value, even of a relative URI
              "(?<=://)\\S*@", // user-info
              "(?<![\\w$#/.-])[\\w$#.-]++/(?!/)(\"[^\"]*\")?\\S*@", // Oracle's user/password@
              "(?<![\\w:/.-])[\\w.-]++:[^\\s:]+@", // user:password@
              "(?<=\\S)\\?\\S+", // any other query
              // a setting, as in a JDBC URL, with whatever follows it
              "(?i)[;:,&]?(?<![\\w.-])[\\w.-]*(passw(or)?d|pwd|secret|token|(api|access|account)[_-]?key)"
                  + "[\\w.-]*=(\\{[^}]*}|\"[^\"]*\"|'[^']*')?\\S*")
          .map(Pattern::compile)
          .toList();

  private static final Pattern BREAKS = Pattern.compile("[\\p{Cntrl}\\v]+");

  /** Causes can form a ring. */
  private static final int DEEPEST = 32;

  private Reasons() {}

  static String of(Throwable cause) {
    if (cause instanceof Overdue overdue) {
      Throwable last = overdue.getCause();
      String timeout = "TimeoutException: " + overdue.getMessage();
      return last == null ? timeout : timeout + "; last error: " + of(last);
    }
    Throwable root = chainOf(cause).reduce(cause, (outer, inner) -> inner);
    String text = describe(cause);
    String message = root.getMessage();
    boolean alreadySaid =
        root == cause || (message != null && String.valueOf(cause.getMessage()).contains(message));
    return alreadySaid ? text : text + ", caused by " + describe(root);
  }

  /** Returns the throwable and its causes. */
  static Stream<Throwable> chainOf(Throwable cause) {
    return Stream.iterate(cause, Objects::nonNull, Throwable::getCause).limit(DEEPEST);
  }

  private static String describe(Throwable cause) {
    String type = cause.getClass().getSimpleName();
    String message = cause.getMessage();
    if (message == null) {
      return type;
    }
    for (Pattern secret : SECRETS) {
      message = secret.matcher(message).replaceAll("");
    }
    message = BREAKS.matcher(message).replaceAll(" ");
    return cause instanceof NotReady ? message : type + ": " + message;
  }
}
