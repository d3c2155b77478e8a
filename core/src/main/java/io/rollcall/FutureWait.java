package io.rollcall;

import io.rollcall.engine.Terms;
import io.rollcall.engine.Wait;
import java.lang.System.Logger;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The {@link CompletableFuture} face of a wait. */
@SuppressWarnings("FutureReturnValueIgnored") // The callbacks attached here do not throw.
final class FutureWait<T> extends Wait<T> {
  private static final Logger LOG = System.getLogger(FutureWaits.class.getName());

  private final CompletableFuture<T> result = new CompletableFuture<>();
  private final Function<boolean[], T> toAnswer;

  /**
   * Completes with true at the deadline. Completing it earlier drops its task from the JDK's own
   * timer, so this library needs no thread.
   */
  private @Nullable CompletableFuture<Boolean> timer;

  private FutureWait(Terms terms, Function<boolean[], T> toAnswer) {
    super(terms);
    this.toAnswer = toAnswer;
  }

  static <T> CompletableFuture<T> start(Terms terms, Function<boolean[], T> toAnswer) {
    FutureWait<T> wait = new FutureWait<>(terms, toAnswer);
    wait.start();
    if (!wait.result.isDone()) {
      wait.result.handle((answer, failure) -> wait.tryCancel());
    }
    return wait.result;
  }

  @Override
  protected void startTimer(long nanos) {
    timer = new CompletableFuture<>();
    timer.thenAccept(
        due -> {
          if (due) {
            run();
          }
        });
    timer.completeOnTimeout(true, nanos, TimeUnit.NANOSECONDS);
  }

  @Override
  protected void stopTimer() {
    if (timer != null) {
      timer.complete(false);
    }
  }

  @Override
  protected @Nullable Object context() {
    return null;
  }

  @Override
  protected T answer(boolean[] signaled) {
    return toAnswer.apply(signaled);
  }

  @Override
  protected void deliver(T answer) {
    if (!result.complete(answer)) {
      giveBack();
    }
  }

  @Override
  protected void fail(Throwable cause) {
    result.completeExceptionally(cause);
  }

  @Override
  protected void logFailure(int index, Throwable cause) {
    LOG.log(Logger.Level.DEBUG, () -> "Handle " + index + " failed", cause);
  }
}
