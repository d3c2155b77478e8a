package io.rollcall.benchmarks;

import io.rollcall.reactor.Gather;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import reactor.core.publisher.Mono;

/** Collects the values of N pending {@code Mono}s. */
public class GatherAll extends Sources {
  private boolean gathered;

  @Benchmark
  public void rollcall() {
    run(
        sources ->
            Gather.of(sources)
                .timeout(DEADLINE)
                .all()
                .subscribe(values -> note(values.get(size - 1))));
  }

  /** Does less: it gives a bare array, and cannot say who was late. */
  @Benchmark
  public void zipOneTimeout() {
    run(
        sources ->
            Mono.zip(sources, values -> values)
                .timeout(DEADLINE)
                .subscribe(values -> note(values[size - 1])));
  }

  private void note(@Nullable Object last) {
    gathered = last != null;
  }

  private void run(Consumer<List<Mono<String>>> gather) {
    gathered = false;
    withPending(sources -> gather.accept(Arrays.asList(sources)));
    check(gathered);
  }
}
