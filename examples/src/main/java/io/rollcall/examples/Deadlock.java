package io.rollcall.examples;

import io.rollcall.AsyncLatch;
import io.rollcall.KeyedMutex;
import io.rollcall.reactor.Diagnostics;
import io.rollcall.reactor.Guard;
import io.rollcall.reactor.Waits;
import java.time.Duration;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;

/** Two transfers that lock the same accounts in opposite orders, and the dump that shows it. */
public final class Deadlock {
  private Deadlock() {}

  public static void main(String[] args) {
    Diagnostics.Snapshot snapshot = run();
    System.out.println(snapshot);
    System.out.print(snapshot.toMermaid());
  }

  static Diagnostics.Snapshot run() {
    // docs: begin
    Diagnostics.enable();
    KeyedMutex<String> accounts = Diagnostics.name(new KeyedMutex<>(), "accounts");
    // docs: end

    AsyncLatch bothBegun = new AsyncLatch(2);
    Disposable stuck =
        Mono.when(
                transfer("salary", accounts, "payroll", "savings", bothBegun),
                transfer("refund", accounts, "savings", "payroll", bothBegun),
                Guard.lock(accounts, "savings").named("statement").run(Mono.empty()))
            .subscribe();
    try {
      return Mono.delay(Duration.ofMillis(1_200))
          .map(tick -> Diagnostics.snapshot())
          .blockOptional()
          .orElseThrow();
    } finally {
      stuck.dispose();
      Diagnostics.disable();
    }
  }

  /** The mistake is to nest two guards. {@link Transfers} takes both accounts in one. */
  private static Mono<Void> transfer(
      String name, KeyedMutex<String> accounts, String from, String to, AsyncLatch bothBegun) {
    Mono<Void> credit = Guard.lock(accounts, to).named(name).run(Mono.empty());
    Mono<Void> debit = Waits.await(bothBegun).doFirst(bothBegun::countDown);
    return Guard.lock(accounts, from).named(name).run(debit.then(credit));
  }
}
