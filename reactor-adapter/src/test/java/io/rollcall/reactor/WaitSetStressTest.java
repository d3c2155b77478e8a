package io.rollcall.reactor;

import static org.assertj.core.api.Assertions.assertThat;

import io.rollcall.AsyncSemaphore;
import io.rollcall.reactor.testing.Threads;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Several threads add, replace, remove and signal at once. */
class WaitSetStressTest {
  private static final int THREADS = 4;
  private static final int KEYS_PER_THREAD = 4;
  private static final int OPERATIONS = 20_000;

  private final List<AsyncSemaphore> sources =
      Stream.generate(() -> new AsyncSemaphore(0)).limit(8).toList();
  private final AtomicInteger signals = new AtomicInteger();
  private final AtomicInteger actions = new AtomicInteger();
  private final AtomicInteger running = new AtomicInteger();
  private final AtomicInteger unacknowledged = new AtomicInteger();
  private final Queue<String> violations = new ConcurrentLinkedQueue<>();

  @ParameterizedTest
  @CsvSource({"1, false", "2, false", "3, true", "4, true"})
  void everySignalIsAccountedForAndNoActionFollowsItsAcknowledgment(long seed, boolean scheduled) {
    WaitSet<Integer> set = scheduled ? WaitSet.create(Schedulers.parallel()) : WaitSet.create();
    var firings = set.firings().limitRate(3).count().toFuture();

    Threads.together(
        IntStream.range(0, THREADS)
            .<Runnable>mapToObj(id -> () -> churn(set, id, new Random(seed * THREADS + id)))
            .toArray(Runnable[]::new));
    set.close();

    assertThat(firings.join()).isPositive().isEqualTo(actions.get());
    Threads.until(() -> unacknowledged.get() == 0);
    assertThat(violations).isEmpty();
    int left = sources.stream().mapToInt(AsyncSemaphore::availablePermits).sum();
    assertThat(actions.get() + left).isEqualTo(signals.get());
    assertThat(sources).allMatch(source -> source.waiterCount() == 0);
  }

  /** Each thread has its own keys, so it knows which resource a change takes out of use. */
  private void churn(WaitSet<Integer> set, int id, Random random) {
    Resource[] inUse = new Resource[KEYS_PER_THREAD];
    for (int i = 0; i < OPERATIONS; i++) {
      AsyncSemaphore source = sources.get(random.nextInt(sources.size()));
      if (random.nextBoolean()) {
        signals.incrementAndGet();
        source.release();
        continue;
      }
      int slot = random.nextInt(KEYS_PER_THREAD);
      int key = id * KEYS_PER_THREAD + slot;
      Resource old = inUse[slot];
      inUse[slot] = random.nextInt(3) == 0 ? null : new Resource();
      long ticket =
          inUse[slot] == null
              ? set.remove(key)
              : set.add(key, source, inUse[slot].action(random.nextInt(4) == 0));
      if (old != null) {
        unacknowledged.incrementAndGet();
        Mono<Void> freed = set.awaitAcknowledged(ticket).doOnSuccess(done -> old.free());
        if (random.nextInt(8) == 0) {
          freed.block(); // Keeps this thread from running far ahead of the loop.
        } else {
          freed.subscribe();
        }
      }
    }
  }

  private final class Resource {
    private volatile boolean freed;

    Mono<Void> action(boolean asynchronous) {
      Mono<Void> end = Mono.fromRunnable(() -> use(-1, 0));
      return Mono.fromRunnable(() -> use(1, 1))
          .doOnSuccess(begun -> actions.incrementAndGet())
          .then(asynchronous ? end.subscribeOn(Schedulers.parallel()) : end);
    }

    void free() {
      freed = true;
      unacknowledged.decrementAndGet();
    }

    private void use(int change, int expectedRunning) {
      if (running.addAndGet(change) != expectedRunning) {
        violations.add("actions overlapped");
      }
      if (freed) {
        violations.add("an action ran after its acknowledgment");
      }
    }
  }
}
