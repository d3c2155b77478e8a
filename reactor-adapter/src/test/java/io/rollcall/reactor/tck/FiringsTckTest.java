package io.rollcall.reactor.tck;

import io.rollcall.AsyncSemaphore;
import io.rollcall.reactor.Firing;
import io.rollcall.reactor.WaitSet;
import java.util.concurrent.atomic.AtomicLong;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;

public class FiringsTckTest extends Verification<Firing<String>> {
  /** Each subscriber gets a set of its own, since a set takes only one. */
  @Override
  public Publisher<Firing<String>> createPublisher(long elements) {
    return subscriber -> {
      WaitSet<String> set = WaitSet.create();
      var left = new AtomicLong(elements);
      Runnable closeAfterTheLast =
          () -> {
            if (left.decrementAndGet() == 0) {
              set.close();
            }
          };
      set.add("key", new AsyncSemaphore(Integer.MAX_VALUE), Mono.fromRunnable(closeAfterTheLast));
      if (elements == 0) {
        set.close();
      }
      set.firings().subscribe(subscriber);
    };
  }

  @Override
  public Publisher<Firing<String>> createFailedPublisher() {
    return WaitSet.<String>create(rejecting()).firings();
  }
}
