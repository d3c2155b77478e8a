package io.rollcall.reactor;

import io.rollcall.engine.Backoff;
import java.util.function.Function;
import org.reactivestreams.Publisher;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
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

  /**
   * Subscribes to a user's publisher, and turns whatever it throws into the subscriber's error.
   * Reactor rethrows fatal errors such as {@code NoSuchMethodError}, which would leave a wait
   * hanging or a permit held. The subscriber must ignore a second terminal signal.
   */
  static <T> void subscribe(Publisher<? extends T> source, CoreSubscriber<T> subscriber) {
    try {
      // This may be a stranger's thread. contextWrite makes Reactor restore the thread locals.
      Publisher<? extends T> inContext =
          Hooks.isAutomaticContextPropagationEnabled()
              ? Flux.from(source).contextWrite(Function.identity())
              : source;
      inContext.subscribe(subscriber);
    } catch (Throwable thrown) {
      subscriber.onError(thrown);
    }
  }
}
