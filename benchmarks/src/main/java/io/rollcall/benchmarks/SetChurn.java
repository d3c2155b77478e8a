package io.rollcall.benchmarks;

import io.rollcall.AutoResetEvent;
import io.rollcall.reactor.WaitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

/** Adds a source to a set of idle ones, fires it once, and removes it. */
public class SetChurn extends Measured {
  @Param({"10", "10000", "100000"})
  int size;

  private int lastKey;

  @State(Scope.Benchmark)
  public static class Ours {
    final WaitSet<Integer> set = WaitSet.create();
    int fired;

    @Setup
    public void fill(SetChurn churn) {
      set.firings().subscribe(firing -> fired = firing.key());
      for (int i = 1; i <= churn.size; i++) {
        set.add(-i, new AutoResetEvent());
      }
    }
  }

  /** The idiom: a flatMap over a sink of sources, each of which has a stop signal. */
  @State(Scope.Benchmark)
  public static class Theirs {
    final Sinks.Many<Flux<Integer>> sources = Sinks.many().unicast().onBackpressureBuffer();
    final Map<Integer, Sinks.Empty<Void>> stops = new HashMap<>();
    int fired;

    @Setup
    public void fill(SetChurn churn) {
      sources.asFlux().flatMap(source -> source, Integer.MAX_VALUE).subscribe(key -> fired = key);
      for (int i = 1; i <= churn.size; i++) {
        add(-i);
      }
    }

    Sinks.Many<Integer> add(Integer key) {
      Sinks.Many<Integer> source = Sinks.many().multicast().directBestEffort();
      Sinks.Empty<Void> stop = Sinks.empty();
      stops.put(key, stop);
      sources.tryEmitNext(source.asFlux().takeUntilOther(stop.asMono())).orThrow();
      return source;
    }
  }

  @Benchmark
  public void rollcall(Ours ours) {
    Integer key = ++lastKey;
    AutoResetEvent source = new AutoResetEvent();
    ours.set.add(key, source);
    source.set();
    long ticket = ours.set.remove(key);
    check(ours.fired == key && ours.set.activeCounter() == ticket);
  }

  @Benchmark
  public void flatMap(Theirs theirs) {
    Integer key = ++lastKey;
    Sinks.Many<Integer> source = theirs.add(key);
    source.tryEmitNext(key);
    Objects.requireNonNull(theirs.stops.remove(key)).tryEmitEmpty();
    check(theirs.fired == key && source.currentSubscriberCount() == 0);
  }
}
