package io.rollcall.benchmarks;

import java.util.function.Consumer;
import reactor.core.publisher.Mono;

/** A wait on {@code Mono}s that are complete when it begins. */
public class CompleteMonos extends MonoFanIn {
  @Override
  void with(Consumer<Mono<String>[]> wait) {
    withComplete(wait);
  }
}
