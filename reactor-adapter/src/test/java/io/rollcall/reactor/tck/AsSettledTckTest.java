package io.rollcall.reactor.tck;

import static java.time.Duration.ofMillis;

import io.rollcall.reactor.Gather;
import io.rollcall.reactor.Outcome;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;

public class AsSettledTckTest extends Verification<Map.Entry<Integer, Outcome<Long>>> {
  /** The last source is late, so that its outcome comes from the timer's thread. */
  @Override
  public Publisher<Map.Entry<Integer, Outcome<Long>>> createPublisher(long elements) {
    List<Mono<Long>> sources =
        LongStream.range(0, elements)
            .mapToObj(i -> i == elements - 1 ? Mono.<Long>never() : Mono.just(i))
            .toList();
    return Gather.of(sources).timeout(ofMillis(1)).asSettled();
  }

  @Override
  public Publisher<Map.Entry<Integer, Outcome<Long>>> createFailedPublisher() {
    return null; // It starts, and so can fail, only on demand.
  }

  @Override
  public long maxElementsFromPublisher() {
    return 10_000;
  }
}
