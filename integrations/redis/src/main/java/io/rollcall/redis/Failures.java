package io.rollcall.redis;

import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisException;
import java.io.IOException;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.TimeoutException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Says what went wrong in words that are safe to show. Lettuce's exceptions are not passed on, even
 * as a cause: they can quote a URI, and a server's error can quote the password that it refused.
 */
final class Failures {
  /** The connection was closed while a command was in flight. */
  static final class Cut extends RedisException {
    private static final long serialVersionUID = 1L;

    Cut() {
      super("Redis cannot be reached: the connection was lost");
    }
  }

  private static final Pattern KNOWN_CODE =
      Pattern.compile(
          "\\b(WRONGTYPE|WRONGPASS|NOAUTH|NOPERM|READONLY|OOM|LOADING|BUSY|MISCONF|MASTERDOWN|MOVED)\\b");

  private Failures() {}

  static RedisException explain(Throwable failure, Duration timeout) {
    if (failure instanceof TimeoutException) {
      return new RedisException("Redis did not answer within " + timeout);
    }
    Throwable root = failure;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    if (root instanceof RedisCommandExecutionException) {
      return new RedisException("Redis refused the request: " + errorCode(root));
    }
    String type = root.getClass().getSimpleName();
    String detail =
        root instanceof IOException && root.getMessage() != null ? root.getMessage() : type;
    return new RedisException("Redis cannot be reached: " + detail);
  }

  /** A server that refuses is still the right one, unless a failover has made it a replica. */
  static boolean needsNewConnections(Throwable failure) {
    return !(failure instanceof RedisCommandExecutionException)
        || Set.of("READONLY", "MASTERDOWN", "NOAUTH").contains(errorCode(failure));
  }

  /** An error from inside a script starts with ERR, and has the code that matters further on. */
  private static String errorCode(Throwable refusal) {
    Matcher known = KNOWN_CODE.matcher(String.valueOf(refusal.getMessage()));
    return known.find() ? known.group() : "ERR";
  }
}
