package io.rollcall.reactor.modelcheck;

/** What each thread does to some fresh state, and what must hold when all have returned. */
final class Scenario {
  final Runnable[] threads;
  Runnable outcome;

  private Scenario(Runnable[] threads) {
    this.threads = threads;
  }

  static Scenario inParallel(Runnable... threads) {
    return new Scenario(threads);
  }

  /** An assertion that gives the checker no library to step through. */
  static void check(boolean holds, String claim) {
    if (!holds) {
      throw new AssertionError("expected that " + claim);
    }
  }

  Scenario then(Runnable outcome) {
    this.outcome = outcome;
    return this;
  }
}
