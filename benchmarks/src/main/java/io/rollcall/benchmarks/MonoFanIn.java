package io.rollcall.benchmarks;

import io.rollcall.reactor.Waits;
import java.util.Arrays;
import java.util.function.Consumer;
import org.openjdk.jmh.annotations.Benchmark;
import reactor.core.publisher.Mono;

/** A wait for all over {@code Mono}s. Subclasses say whether they have answered yet. */
public abstract class MonoFanIn extends Sources {
  private boolean allAnswered;

  abstract void with(Consumer<Mono<String>[]> wait);

  @Benchmark
  public void rollcall() {
    run(
        sources ->
            Waits.resumeOnAllSignaled(DEADLINE, sources)
                .subscribe(answer -> allAnswered = answer[0] && answer[size - 1]));
  }

  @Benchmark
  public void when() {
    run(sources -> await(Mono.when(Arrays.asList(sources))));
  }

  /** Unlike the other two, this keeps the caller's array instead of copying it. */
  @Benchmark
  public void whenOfArray() {
    run(sources -> await(Mono.when(sources)));
  }

  private void await(Mono<Void> all) {
    all.timeout(DEADLINE).subscribe(null, null, () -> allAnswered = true);
  }

  private void run(Consumer<Mono<String>[]> wait) {
    allAnswered = false;
    with(wait);
    check(allAnswered);
  }
}
