package io.rollcall.benchmarks;

import io.rollcall.CompletableSignal;
import io.rollcall.reactor.Waits;
import java.util.function.IntSupplier;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Warmup;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** Many waiters join one signal, and then leave in the same order. */
public class JoinAndLeave extends Measured {
  @Param("100000")
  int size;

  @Benchmark
  public void rollcall() {
    CompletableSignal signal = new CompletableSignal();
    joinAndLeave(Waits.await(signal), signal::waiterCount);
  }

  /** One operation takes seconds, and warms itself up. */
  @Benchmark
  @Warmup(iterations = 0)
  @Measurement(iterations = 1, time = 1)
  public void sinks() {
    Sinks.Empty<Void> signal = Sinks.empty();
    joinAndLeave(signal.asMono(), signal::currentSubscriberCount);
  }

  private void joinAndLeave(Mono<Void> wait, IntSupplier waiters) {
    Disposable[] subscriptions = new Disposable[size];
    for (int i = 0; i < size; i++) {
      subscriptions[i] = wait.subscribe();
    }
    check(waiters.getAsInt() == size);
    for (Disposable subscription : subscriptions) {
      subscription.dispose();
    }
    check(waiters.getAsInt() == 0);
  }
}
