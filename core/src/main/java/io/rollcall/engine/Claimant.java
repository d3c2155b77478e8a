package io.rollcall.engine;

import org.jspecify.annotations.Nullable;

/** Whom a {@link Waiter} waits for: a {@link Wait}, or a member of a wait set. */
public interface Claimant {
  /** The answer to an offer. */
  enum Verdict {
    /** Too late. The waiter takes nothing, and the handle turns to the next in line. */
    REFUSE,
    /** The waiter takes its signal, and the claimant goes on waiting for others. */
    ACCEPT,
    /** The waiter takes its signal, and the claimant is to be resumed. */
    ACCEPT_AND_RESUME
  }

  /**
   * Offers the end of one waiter: a signal, or else a failure. This is called under the handle's
   * lock, at most once for each waiter, and must run no user code.
   */
  Verdict offer(@Nullable Throwable failure);

  /**
   * Acts on an accepted offer, with no lock held. It is not called for an offer made on arrival,
   * since the claimant is running then.
   */
  void resume();

  /** Says that one of its waiters is an {@link ExternalWaiter}, which saves looking at them all. */
  default void expectExternal() {}
}
