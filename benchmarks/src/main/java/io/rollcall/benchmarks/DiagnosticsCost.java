package io.rollcall.benchmarks;

import io.rollcall.reactor.Diagnostics;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Some work with diagnostics disabled, beside the same work with them enabled. */
public abstract class DiagnosticsCost extends Measured {
  @State(Scope.Benchmark)
  public static class Switch {
    @Setup
    public void enable() {
      Diagnostics.enable();
    }

    @TearDown
    public void disable() {
      Diagnostics.disable();
    }
  }

  boolean done;

  /** Assembles and runs the work, which sets {@link #done}. */
  abstract void work();

  @Benchmark
  public void rollcall() {
    done = false;
    work();
    check(done);
  }

  @Benchmark
  public void diagnostics(Switch on) {
    rollcall();
  }
}
