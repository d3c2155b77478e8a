package io.rollcall.benchmarks;

import io.rollcall.CompletableSignal;
import io.rollcall.reactor.Waits;

/** A wait on one signal, which then comes. */
public class DiagnosedWait extends DiagnosticsCost {
  @Override
  void work() {
    CompletableSignal signal = new CompletableSignal();
    Waits.await(signal).subscribe(null, null, () -> done = true);
    signal.complete();
  }
}
