package io.rollcall.reactor;

import io.rollcall.engine.Backoff;
import reactor.core.scheduler.Schedulers;
import reactor.util.Loggers;

/** What every operator here needs to be at home in Reactor. */
final class ReactorSupport {
  private ReactorSupport() {}

  /** Logs a failure that no subscriber gets. Being rare, it can look up the logger each time. */
  static void debug(String message, Throwable cause) {
    Loggers.getLogger(Waits.class).debug(message, cause);
  }

  /** Tells the engine which threads must not yield. Each public entry class calls this on load. */
  static void install() {
    Backoff.neverYieldWhen(Schedulers::isInNonBlockingThread);
  }
}
