package io.rollcall.engine;

import org.jspecify.annotations.Nullable;

/** How a subscription ended that took nothing, and so needed no waiter of its own. Immutable. */
public final class Ended extends Waiter {
  public static final Ended EMPTY_HANDED = new Ended(null);
  private static final Ended SIGNALED = new Ended(null);

  private final @Nullable Throwable failure;

  private Ended(@Nullable Throwable failure) {
    this.failure = failure;
  }

  /** Returns the end by a signal, or else by a failure. */
  public static Ended by(@Nullable Throwable failure) {
    return failure == null ? SIGNALED : new Ended(failure);
  }

  /** Offers this end to a claimant, and returns it, or that the claimant refused it. */
  public Ended onArrival(Claimant claimant) {
    return claimant.offer(failure) == Claimant.Verdict.REFUSE ? EMPTY_HANDED : this;
  }

  @Override
  public boolean isWaiting() {
    return false;
  }

  @Override
  public boolean isSignaled() {
    return this == SIGNALED;
  }

  @Override
  public @Nullable Throwable failure() {
    return failure;
  }

  @Override
  public @Nullable Resumable withdraw() {
    return null;
  }

  @Override
  public @Nullable Resumable giveBack() {
    return null;
  }

  @Override
  void resume() {
    throw new AssertionError("a shared end is in no stack");
  }
}
