package io.rollcall;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;

class OnDemandTest {
  private final AtomicInteger built = new AtomicInteger();
  private final List<Object> disposed = new CopyOnWriteArrayList<>();
  private OnDemand<Object> contested;

  @Test
  void buildsOnFirstUseAndAgainAfterClear() {
    var value = OnDemand.of(built::incrementAndGet, disposed::add);
    value.clear();
    assertThat(built).hasValue(0);
    assertThat(List.of(value.get(), value.get())).containsExactly(1, 1);

    value.clear();
    value.clear();

    assertThat(disposed).containsExactly(1);
    assertThat(value.get()).isEqualTo(2);
  }

  @Test
  void theLoserOfARaceIsDisposedAndItsCallerGetsTheWinner() {
    overtakeTheFirstBuild(number -> "value " + number, disposed::add);

    assertThat(contested.get()).isEqualTo("value 2");
    assertThat(disposed).containsExactly("value 1");
  }

  @Test
  void theWinnerIsNotDisposedWhenTheLoserBuiltTheSameObject() {
    overtakeTheFirstBuild(number -> "shared", disposed::add);

    assertThat(contested.get()).isEqualTo("shared");
    assertThat(disposed).isEmpty();
  }

  @Test
  void aLoserThatFailsToDisposeStillGetsTheWinner() throws InterruptedException {
    var failure = new IllegalStateException("in dispose");
    overtakeTheFirstBuild(
        number -> number,
        loser -> {
          throw failure;
        });
    List<Object> seen = new CopyOnWriteArrayList<>();
    Thread caller = new Thread(() -> seen.add(contested.get()));
    caller.setUncaughtExceptionHandler((thread, thrown) -> seen.add(thrown));

    caller.start();
    caller.join();

    assertThat(seen).containsExactly(failure, 2);
  }

  @Test
  void aFactoryThatThrowsOrReturnsNullLeavesItEmpty() {
    OnDemand<String> value =
        OnDemand.of(
            () ->
                switch (built.incrementAndGet()) {
                  case 1 -> throw new IllegalStateException("not yet");
                  case 2 -> null;
                  default -> "at last";
                },
            disposed::add);

    assertThatIllegalStateException().isThrownBy(value::get);
    assertThatNullPointerException().isThrownBy(value::get).withMessage("factory returned null");

    assertThat(value.get()).isEqualTo("at last");
  }

  /** While the first caller is in the factory, another thread builds and publishes. */
  private void overtakeTheFirstBuild(IntFunction<Object> factory, Consumer<Object> dispose) {
    contested =
        OnDemand.of(
            () -> {
              int number = built.incrementAndGet();
              if (number == 1) {
                CompletableFuture.supplyAsync(contested::get).join();
              }
              return factory.apply(number);
            },
            dispose);
  }
}
