package io.rollcall.examples;

import io.rollcall.AsyncSemaphore;
import io.rollcall.KeyedMutex;
import io.rollcall.reactor.Guard;
import io.rollcall.reactor.Locks;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Moves money between accounts in a store that has no transactions. A lock for each account keeps
 * the balances right, and a semaphore limits the calls in flight.
 */
public final class Transfers {
  record Totals(long money, long lowestBalance, int mostCallsInFlight, int locksLeft) {}

  static final int ACCOUNTS = 20;
  static final int OPENING_BALANCE = 100;
  static final int CALL_LIMIT = 3;

  private final KeyedMutex<Integer> accounts = new KeyedMutex<>();
  private final AsyncSemaphore calls = new AsyncSemaphore(CALL_LIMIT);

  private final long[] balances = new long[ACCOUNTS];
  private final AtomicInteger inFlight = new AtomicInteger();
  private final AtomicInteger mostInFlight = new AtomicInteger();

  private Transfers() {
    Arrays.fill(balances, OPENING_BALANCE);
  }

  public static void main(String[] args) {
    System.out.println(run());
  }

  static Totals run() {
    Transfers bank = new Transfers();
    Random random = new Random(1);
    Flux.range(0, 5_000)
        .map(i -> bank.transfer(random.nextInt(ACCOUNTS), random.nextInt(ACCOUNTS), i % 50))
        .flatMap(transfer -> transfer)
        .blockLast();
    return new Totals(
        Arrays.stream(bank.balances).sum(),
        Arrays.stream(bank.balances).min().orElseThrow(),
        bank.mostInFlight.get(),
        bank.accounts.size());
  }

  private Mono<Void> transfer(int from, int to, long amount) {
    // docs: begin
    Mono<Void> move =
        read(from)
            .filter(balance -> balance >= amount)
            .flatMap(balance -> write(from, balance - amount).then(read(to)))
            .flatMap(balance -> write(to, balance + amount));

    return Guard.lockAll(accounts, List.of(from, to)).finishOnCancel().run(move);
    // docs: end
  }

  private Mono<Long> read(int account) {
    return call(Mono.fromCallable(() -> balances[account]));
  }

  private Mono<Void> write(int account, long balance) {
    return call(Mono.fromRunnable(() -> balances[account] = balance));
  }

  /** Stands for a call over the network, which answers on another thread. */
  private <T> Mono<T> call(Mono<T> request) {
    return Locks.withPermit(
        calls,
        request
            .subscribeOn(Schedulers.parallel())
            .doFirst(() -> mostInFlight.accumulateAndGet(inFlight.incrementAndGet(), Math::max))
            .doOnSuccess(answer -> inFlight.decrementAndGet()));
  }
}
