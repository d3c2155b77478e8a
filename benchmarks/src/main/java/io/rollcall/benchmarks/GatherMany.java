package io.rollcall.benchmarks;

import io.rollcall.reactor.Gather;
import java.util.Collections;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import reactor.core.publisher.Mono;

/** Streams the outcomes of very many sources, a few at a time, to show that the cost is linear. */
public class GatherMany extends Measured {
  @Param({"10000", "1000000"})
  int size;

  private long outcomes;

  @Benchmark
  public void rollcall() {
    outcomes = 0;
    Gather.of(Collections.nCopies(size, Mono.just("answer")))
        .concurrency(64)
        .asSettled()
        .subscribe(outcome -> outcomes++);
    check(outcomes == size);
  }
}
