package io.rollcall.benchmarks;

import java.time.Duration;
import java.util.function.Consumer;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * Create N {@code Mono}s, wait for them under one deadline, and complete those that are pending.
 */
public abstract class Sources extends Measured {
  static final Duration DEADLINE = Duration.ofHours(1);

  @Param({"8", "64", "1024"})
  int size;

  @Setup
  public void setUp() {
    Timers.makeBusy();
  }

  /** Starts a wait on sources that have yet to answer, and has them answer. */
  @SuppressWarnings("unchecked")
  final void withPending(Consumer<Mono<String>[]> wait) {
    Sinks.One<String>[] sinks = (Sinks.One<String>[]) new Sinks.One<?>[size];
    Mono<String>[] sources = newSources();
    for (int i = 0; i < size; i++) {
      sinks[i] = Sinks.unsafe().one();
      sources[i] = sinks[i].asMono();
    }
    wait.accept(sources);
    for (Sinks.One<String> sink : sinks) {
      sink.tryEmitValue("answer");
    }
  }

  final void withComplete(Consumer<Mono<String>[]> wait) {
    Mono<String>[] sources = newSources();
    for (int i = 0; i < size; i++) {
      sources[i] = Mono.just("answer");
    }
    wait.accept(sources);
  }

  @SuppressWarnings("unchecked")
  private Mono<String>[] newSources() {
    return (Mono<String>[]) new Mono<?>[size];
  }
}
