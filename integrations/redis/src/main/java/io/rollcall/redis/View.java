package io.rollcall.redis;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** What the local waiters on one key know of it. They wait on a handle in here, not on Redis. */
interface View {
  /**
   * What a read found.
   *
   * @param show tells the waiters, which resumes some of them
   * @param isFinal whether it ends every wait, so that a later waiter must read anew
   * @param goodFor how soon it may change without a hint, if it can
   */
  record Reading(Runnable show, boolean isFinal, @Nullable Duration goodFor) {}

  Mono<Reading> read(Link link);

  /** Notes that Redis could not be read. It will be tried again. */
  void unreachable(Throwable cause);

  /** Ends every wait with the cause. */
  void abort(Throwable cause);
}
