package io.rollcall.redis;

import io.rollcall.CompletableSignal;
import reactor.core.publisher.Mono;

/** A durable signal as this process knows it. In Redis it is a string, or absent while pending. */
final class SignalView implements View {
  static final String COMPLETED = "completed";
  static final String FAILED = "failed:";

  final CompletableSignal outcome = new CompletableSignal();

  private final String name;
  private final String key;

  SignalView(String name, String key) {
    this.name = name;
    this.key = key;
  }

  @Override
  public Mono<Reading> read(Link link) {
    return link.repeatable(redis -> redis.commands().get(key))
        .map(value -> new Reading(() -> settle(value), true, null))
        .defaultIfEmpty(new Reading(() -> {}, false, null));
  }

  @Override
  public void unreachable(Throwable cause) {} // Each wait has its own deadline.

  @Override
  public void abort(Throwable cause) {
    outcome.fail(cause);
  }

  private void settle(String value) {
    if (value.equals(COMPLETED)) {
      outcome.complete();
    } else if (value.startsWith(FAILED)) {
      outcome.fail(new SignalFailedException(name, value.substring(FAILED.length())));
    } else {
      outcome.fail(new IllegalStateException("the value at " + key + " is not a signal"));
    }
  }
}
