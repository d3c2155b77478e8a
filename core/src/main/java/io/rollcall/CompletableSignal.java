package io.rollcall;

import static java.util.Objects.requireNonNull;

import io.rollcall.engine.Claimant;
import io.rollcall.engine.Waiter;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * A signal that completes or fails once, and stays that way. It can be awaited any number of times,
 * and a wait takes nothing from it.
 */
public final class CompletableSignal extends Handle {
  private record Settlement(@Nullable Throwable failure) {}

  private static final Settlement COMPLETED = new Settlement(null);

  /** Guarded by the lock. Null while pending. */
  private @Nullable Settlement settlement;

  /** Creates a pending signal. */
  public CompletableSignal() {}

  /**
   * Returns a signal that settles as the stage does. It attaches one callback to the stage, however
   * often it is awaited, and never cancels the stage. A {@link CompletionException} is unwrapped.
   */
  public static CompletableSignal from(CompletionStage<?> stage) {
    requireNonNull(stage, "stage");
    CompletableSignal signal = new CompletableSignal();
    var unused =
        stage.handle(
            (value, failure) -> failure == null ? signal.complete() : signal.fail(unwrap(failure)));
    return signal;
  }

  /** Signals every waiter, now and later. Returns false, and does nothing, if already settled. */
  public boolean complete() {
    return settleAs(COMPLETED);
  }

  /** Fails every waiter, now and later. Returns false, and does nothing, if already settled. */
  public boolean fail(Throwable cause) {
    return settleAs(new Settlement(requireNonNull(cause, "cause")));
  }

  /** Returns whether this signal has completed. It is false after a failure. */
  public boolean isSignaled() {
    Settlement seen = read(() -> settlement);
    return seen != null && seen.failure() == null;
  }

  /** Returns the cause if this signal has failed. */
  public Optional<Throwable> failure() {
    return Optional.ofNullable(read(() -> settlement)).map(Settlement::failure);
  }

  /** Returns the number of pending waits. */
  public int waiterCount() {
    return queueLength();
  }

  @Override
  public String toString() {
    Settlement seen = read(() -> settlement);
    String state =
        seen == null
            ? "pending"
            : seen.failure() == null ? "signaled" : "failed: " + seen.failure();
    return "CompletableSignal[" + state + ", waiters=" + waiterCount() + "]";
  }

  @Override
  protected Waiter<?> join(Claimant claimant, boolean probe) {
    return new UntilSettled(this, claimant).join(probe);
  }

  private boolean settleAs(Settlement outcome) {
    lock();
    try {
      if (settlement != null) {
        return false;
      }
      settlement = outcome;
      return true;
    } finally {
      unlockAndResume();
    }
  }

  private static Throwable unwrap(Throwable failure) {
    Throwable cause = failure.getCause();
    return failure instanceof CompletionException && cause != null ? unwrap(cause) : failure;
  }

  private static final class UntilSettled extends Waiter<CompletableSignal> {
    UntilSettled(CompletableSignal signal, Claimant claimant) {
      super(signal, claimant);
    }

    @Override
    protected boolean isReady() {
      return queue.settlement != null;
    }

    @Override
    protected @Nullable Throwable cause() {
      return requireNonNull(queue.settlement).failure();
    }
  }
}
