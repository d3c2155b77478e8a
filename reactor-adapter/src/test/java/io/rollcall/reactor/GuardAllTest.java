package io.rollcall.reactor;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import io.rollcall.AsyncLimiter;
import io.rollcall.AsyncMutex;
import io.rollcall.AsyncReadWriteLock;
import io.rollcall.AsyncSemaphore;
import io.rollcall.CompletableSignal;
import io.rollcall.KeyedLimiter;
import io.rollcall.KeyedMutex;
import io.rollcall.WaitRejectedException;
import io.rollcall.reactor.testing.Recorder;
import io.rollcall.reactor.testing.Threads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;

/** Guards of several parts. */
class GuardAllTest {
  /** Keys that neither their hash nor a comparison can put in order. */
  private record Account(int number) {
    @Override
    public int hashCode() {
      return 7;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Account that && number == that.number;
    }
  }

  private final KeyedMutex<Object> keyed = new KeyedMutex<>();
  private final AsyncMutex mutex = new AsyncMutex();
  private final AsyncLimiter limiter = new AsyncLimiter(3);

  @AfterEach
  void everythingWasReleased() {
    assertThat(List.of(keyed.size(), mutex.holdCount(), limiter.inUse())).containsOnly(0);
  }

  @Test
  void callersWhoNameTheSameThingsInAnyOrderNeverDeadlockAndExcludeEachOther() {
    AtomicIntegerArray inside = new AtomicIntegerArray(5);
    AtomicInteger overlaps = new AtomicInteger();
    IntFunction<Runnable> client =
        seed ->
            () -> {
              Random random = new Random(seed);
              for (int i = 0; i < 2_000; i++) {
                int[] numbers = random.ints(0, 5).distinct().limit(3).toArray();
                List<Guard> parts = new ArrayList<>(List.of(Guard.permits(limiter, 1 + i % 2)));
                IntStream.of(numbers)
                    .forEach(
                        n ->
                            parts.add(
                                n == 0 ? Guard.lock(mutex) : Guard.lock(keyed, new Account(n))));
                Collections.shuffle(parts, random);
                Runnable body =
                    () -> {
                      IntStream.of(numbers)
                          .forEach(n -> overlaps.addAndGet(inside.getAndIncrement(n)));
                      IntStream.of(numbers).forEach(inside::decrementAndGet);
                    };
                Guard.all(parts.toArray(Guard[]::new)).run(Mono.fromRunnable(body)).block();
              }
            };

    Threads.together(IntStream.range(0, 6).mapToObj(client).toArray(Runnable[]::new));

    assertThat(overlaps).hasValue(0);
  }

  @Test
  void oppositeOrdersDoNotDeadlockWhenBothHaveToWait() {
    var holder =
        Recorder.of(
            Guard.lockAll(keyed, List.of(new Account(1), new Account(2))).run(Mono.never()));
    var forth =
        Recorder.of(
            Guard.lockAll(keyed, List.of(new Account(1), new Account(2))).run(Mono.just(1)));
    var back =
        Recorder.of(
            Guard.lockAll(keyed, List.of(new Account(2), new Account(1))).run(Mono.just(2)));

    holder.cancel();

    assertThat(List.of(forth.value(), back.value())).containsExactly(1, 2);
  }

  @Test
  void aHundredThousandKeysRunOnOneStackAlsoNestedAndWhenEachMustBeAwaited() {
    List<Integer> keys = IntStream.range(0, 100_000).boxed().toList();
    Guard all = Guard.lockAll(keyed, keys);
    keys.forEach(key -> keyed.tryLock(key, this));
    var scope = Recorder.of(all.run(all.run(Mono.fromCallable(keyed::size))));

    Threads.together(() -> keys.forEach(key -> keyed.unlock(key, this)));

    Threads.until(() -> scope.terminals() == 1);
    assertThat(scope.value()).isEqualTo(100_000);
  }

  @Test
  void oneTimeoutCoversAllPartsAndThenNothingIsHeld() {
    keyed.tryLock("a", this);
    mutex.tryLock(this);
    Guard both =
        Guard.all(Guard.lock(keyed, "a"), Guard.lock(mutex)).timeout(ofSeconds(5)).named("audit");

    StepVerifier.withVirtualTime(() -> both.run(Mono.just(1)))
        .expectSubscription()
        .expectNoEvent(ofSeconds(3))
        .then(() -> keyed.unlock("a", this))
        .expectNoEvent(ofSeconds(2))
        .verifyErrorMessage("audit did not get all of its 2 parts within PT5S");

    mutex.unlock(this);
  }

  @Test
  void aRefusalOfOnePartGivesTheOthersBack() {
    KeyedLimiter<String> tenants = new KeyedLimiter<>(1);
    limiter.close();

    var scope =
        Recorder.of(
            Guard.all(Guard.permit(tenants, "a"), Guard.permit(limiter), Guard.lock(keyed, 1))
                .run(Mono.just(1)));

    assertThat(tenants.size()).isZero();
    assertThat(scope.error()).isInstanceOf(WaitRejectedException.class);
  }

  @Test
  void aLimiterShedsAndCountsTheScopesThatWaitForALock() {
    AsyncLimiter two = new AsyncLimiter(2, 0);
    Guard both = Guard.all(Guard.lock(keyed, "a"), Guard.permit(two));
    keyed.tryLock("a", this);

    var scopes = Stream.generate(() -> Recorder.of(both.run(Mono.just(1)))).limit(3).toList();

    assertThat(scopes.get(2).error()).isInstanceOf(WaitRejectedException.class);
    assertThat(two.inUse()).isEqualTo(2);
    keyed.unlock("a", this);
  }

  @Test
  void comparableKeysWhoseHashesCollideAreNotComparedEachWithEach() {
    AtomicLong comparisons = new AtomicLong();
    record Colliding(int number, AtomicLong comparisons) implements Comparable<Colliding> {
      @Override
      public int compareTo(Colliding other) {
        comparisons.incrementAndGet();
        return Integer.compare(number, other.number);
      }

      @Override
      public boolean equals(Object other) {
        return other instanceof Colliding that && compareTo(that) == 0;
      }

      @Override
      public int hashCode() {
        return 7;
      }
    }
    var keys = IntStream.range(0, 4_096).mapToObj(i -> new Colliding(i, comparisons)).toList();

    Guard.lockAll(keyed, keys).run(Mono.empty()).block();

    assertThat(comparisons.get()).isLessThan(4_096L * 4_096 / 4);
  }

  @Test
  void aLockNamedTwiceIsTakenOnceWriteWinsAndPermitsAddUp() {
    AsyncReadWriteLock lock = new AsyncReadWriteLock();
    AsyncSemaphore semaphore = new AsyncSemaphore(5);
    KeyedLimiter<String> tenants = new KeyedLimiter<>(2);
    Guard inner =
        Guard.all(
            Guard.read(lock), Guard.lock(mutex), Guard.permit(limiter), Guard.permit(tenants, "a"));
    Guard all =
        Guard.all(
            inner, Guard.write(lock), Guard.permits(semaphore, 2), inner, Guard.permit(semaphore));
    Mono<List<Object>> state =
        Waits.tryAwait(tenants.permitFor("a"), Duration.ZERO)
            .map(
                room ->
                    List.of(
                        lock.isWriteLocked(),
                        mutex.holdCount(),
                        limiter.inUse(),
                        semaphore.availablePermits(),
                        room));

    assertThat(all.run(state).block()).containsExactly(true, 1, 2, 2, false);
    assertThat(
            Recorder.of(Guard.all(Guard.permits(limiter, 2), Guard.permits(limiter, 2)).run(state))
                .error())
        .hasMessage("4 permits exceed the limit of 3");
  }

  @Test
  void itsLocksNestBothWaysAndOneOutlivesTheRestWhileANestedScopeHasIt() {
    CompletableSignal gate = new CompletableSignal();
    Mono<Void> detach =
        Mono.deferContextual(
            context -> {
              Locks.withLock(
                      keyed, "a", Waits.await(gate).then(Locks.withLock(keyed, "a", Mono.empty())))
                  .contextWrite(context)
                  .subscribe();
              return Mono.empty();
            });

    Locks.withLock(keyed, "b", Guard.lockAll(keyed, List.of("a", "b", "c", "a")).run(detach))
        .block();

    assertThat(keyed.size()).isOne();
    gate.complete();
  }

  @Test
  void aKeyThatThrowsFailsTheScopeAndLeavesNothingLocked() {
    AtomicBoolean broken = new AtomicBoolean();
    Object key =
        new Object() {
          @Override
          public int hashCode() {
            if (broken.get()) {
              throw new ArithmeticException();
            }
            return 1;
          }

          @Override
          public boolean equals(Object other) {
            return this == other;
          }
        };
    Guard all = Guard.lockAll(keyed, List.of("a", key, "b"));
    broken.set(true);

    assertThat(Recorder.of(all.run(Mono.just(1))).error()).isInstanceOf(ArithmeticException.class);
  }

  @Test
  void noPartsHoldNothing() {
    assertThat(Guard.all().run(Mono.just(1)).block()).isOne();
    assertThat(Guard.lockAll(keyed, List.of()).runMany(Flux.just(1, 2)).count().block())
        .isEqualTo(2);
  }

  @Test
  void badArgumentsAreNamedAtTheCall() {
    Guard lock = Guard.lock(mutex);

    for (Guard withSettings :
        List.of(lock.timeout(ofSeconds(1)), lock.finishOnCancel(), lock.named("x"))) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> Guard.all(lock, withSettings))
          .withMessageStartingWith("parts[1] has settings");
    }
    Guard most = Guard.permits(limiter, Integer.MAX_VALUE);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Guard.all(most, most))
        .withMessageStartingWith("parts");
    assertThatNullPointerException()
        .isThrownBy(() -> Guard.all(lock, null))
        .withMessage("parts[1]");
    assertThatNullPointerException()
        .isThrownBy(() -> Guard.lockAll(keyed, Arrays.asList(1, null)))
        .withMessageStartingWith("keys");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> lock.named(" "))
        .withMessageStartingWith("name");
  }
}
