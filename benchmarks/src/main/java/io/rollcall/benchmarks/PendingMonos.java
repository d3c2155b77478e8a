package io.rollcall.benchmarks;

import java.util.function.Consumer;
import reactor.core.publisher.Mono;

/** A wait on {@code Mono}s that are pending when it begins. */
public class PendingMonos extends MonoFanIn {
  @Override
  void with(Consumer<Mono<String>[]> wait) {
    withPending(wait);
  }
}
