package io.rollcall.redis;

import io.lettuce.core.ScriptOutputType;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** The scripts behind presence. */
final class Leases {
  /*
   * A service is one sorted set. A member is the random id of one term, which is one stretch of one
   * instance being ready. A positive score is when its lease ends, in milliseconds on the server's
   * clock. A negative one is a tombstone, which lasts until that time negated.
   *
   * A renewal may arrive late, or twice. It cannot revive a term that was withdrawn, because it names
   * an absolute end, computed from a reading of the server's clock that came before the withdrawal.
   * The tombstone outlasts every such end, and after it they are all in the past.
   */
  record Live(long count, @Nullable Duration firstExpiry) {}

  private static final String NOW =
      """
      local time = redis.call('TIME')
      local now = time[1] * 1000 + math.floor(time[2] / 1000)
      """;

  /** Drops what has ended, and defines how to write a member and keep the key as long as it. */
  private static final String PREPARE =
      NOW
          + """
          redis.call('ZREMRANGEBYSCORE', KEYS[1], -now, now)
          local score = tonumber(redis.call('ZSCORE', KEYS[1], ARGV[1]))
          local function write(value)
            redis.call('ZADD', KEYS[1], value, ARGV[1])
            local life = math.abs(value) - now
            if redis.call('PTTL', KEYS[1]) < life then redis.call('PEXPIRE', KEYS[1], life) end
          end
          """;

  /** ARGV: the term, and when its lease is to end. */
  private static final String RENEW =
      PREPARE
          + """
          local ends = tonumber(ARGV[2])
          if ends <= now or (score and (score < 0 or score >= ends)) then return 0 end
          write(ends)
          if not score then redis.call('PUBLISH', KEYS[1], '') end
          return 1
          """;

  /** ARGV: the term, and the length of its lease. */
  private static final String WITHDRAW =
      PREPARE
          + """
          write(-math.max(now + ARGV[2], math.abs(score or 0)))
          if score and score > 0 then redis.call('PUBLISH', KEYS[1], '') end
          return 1
          """;

  /** Returns the number of live leases, and the milliseconds until the first ends, or 0. */
  private static final String COUNT =
      NOW
          + """
          local first = redis.call('ZRANGEBYSCORE', KEYS[1], now + 1, '+inf', 'WITHSCORES', 'LIMIT', 0, 1)
          return {redis.call('ZCOUNT', KEYS[1], now + 1, '+inf'), (first[2] or now) - now}
          """;

  private Leases() {}

  static Mono<Boolean> renew(Link link, String key, String term, Duration lease) {
    return link.repeatable(redis -> redis.commands().time())
        .map(time -> Long.parseLong(time.get(0)) * 1_000 + Long.parseLong(time.get(1)) / 1_000)
        .flatMap(now -> run(link, RENEW, key, term, now + lease.toMillis()));
  }

  static Mono<Boolean> withdraw(Link link, String key, String term, Duration lease) {
    return run(link, WITHDRAW, key, term, lease.toMillis());
  }

  static Mono<Live> count(Link link, String key) {
    return link.repeatable(redis -> redis.<List<Long>>eval(COUNT, ScriptOutputType.MULTI, key))
        .map(row -> new Live(row.get(0), row.get(0) == 0 ? null : Duration.ofMillis(row.get(1))));
  }

  private static Mono<Boolean> run(Link link, String script, String key, String term, long millis) {
    return link.repeatable(
        redis -> redis.<Boolean>eval(script, ScriptOutputType.BOOLEAN, key, term, millis));
  }
}
