package io.rollcall.benchmarks;

import io.github.resilience4j.bulkhead.Bulkhead;
import io.github.resilience4j.reactor.bulkhead.operator.BulkheadOperator;
import io.rollcall.AsyncSemaphore;
import io.rollcall.reactor.Locks;
import org.openjdk.jmh.annotations.Benchmark;
import reactor.core.publisher.Mono;

/** Assembles a limit around a short body, and runs it with nobody else about. */
@SuppressWarnings("this-escape") // bodyAround reads no state.
public class Permit extends Measured {
  private final Bulkhead bulkhead = Bulkhead.ofDefaults("limit");
  private final AsyncSemaphore permits =
      new AsyncSemaphore(bulkhead.getBulkheadConfig().getMaxConcurrentCalls());

  private final BulkheadOperator<Long> operator = BulkheadOperator.of(bulkhead);

  private long entries;
  private long received;
  private final Mono<Long> body = bodyAround(Mono.fromCallable(() -> ++entries));

  @Benchmark
  public void rollcall() {
    run(limit(body));
  }

  @Benchmark
  public void bulkhead() {
    run(Mono.from(operator.apply(body)));
  }

  Mono<Long> limit(Mono<Long> body) {
    return Locks.withPermit(permits, body);
  }

  Mono<Long> bodyAround(Mono<Long> call) {
    return call;
  }

  private void run(Mono<Long> limited) {
    long before = entries;
    limited.subscribe(entry -> received = entry);
    check(received == before + 1);
  }
}
