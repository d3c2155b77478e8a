package io.rollcall.benchmarks;

import io.rollcall.KeyedMutex;
import io.rollcall.reactor.Guard;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import reactor.core.publisher.Mono;

/** Makes a guard of N free keys, and runs a short body under it. */
public class LockAll extends Measured {
  @Param({"100", "10000", "100000"})
  int size;

  private final KeyedMutex<String> mutex = new KeyedMutex<>();
  private final List<String> keys = new ArrayList<>();
  private int held;

  @Setup
  public void setUp() {
    IntStream.range(0, size).forEach(i -> keys.add("account-" + i));
  }

  @Benchmark
  public void rollcall() {
    held = 0;
    Guard.lockAll(mutex, keys).run(Mono.fromCallable(mutex::size)).subscribe(count -> held = count);
    check(held == size);
  }
}
