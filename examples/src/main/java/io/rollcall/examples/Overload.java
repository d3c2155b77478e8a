package io.rollcall.examples;

import io.rollcall.AsyncLimiter;
import io.rollcall.Handle;
import io.rollcall.ManualResetEvent;
import io.rollcall.SequenceCounter;
import io.rollcall.reactor.Guard;
import io.rollcall.reactor.Waits;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Drives an {@link OverloadedService} over HTTP: a greedy tenant, a crowd, a resize and a shutdown.
 */
public final class Overload {
  /**
   * What became of the requests.
   *
   * @param statuses for each phase, how many requests got each status
   * @param worked how many requests' work was done to its end
   */
  record Tally(Map<String, Map<Integer, Long>> statuses, int worked, int mostAtOnce) {}

  private final OverloadedService service = new OverloadedService();

  /** Every request that is accepted, queued or not, until its answer has been sent. */
  private final AsyncLimiter accepted = AsyncLimiter.unlimited();

  /** The work waits for this, as it would for a slow database. */
  private final ManualResetEvent database = new ManualResetEvent();

  private final SequenceCounter arrivals = new SequenceCounter(0);
  private final AtomicInteger working = new AtomicInteger();
  private final AtomicInteger mostAtOnce = new AtomicInteger();
  private final AtomicInteger worked = new AtomicInteger();
  private final Map<String, Map<Integer, Long>> statuses = new LinkedHashMap<>();

  private Overload() {}

  public static void main(String[] args) {
    Tally tally = run();
    tally.statuses().forEach((phase, counts) -> System.out.printf("%-42s %s%n", phase, counts));
    System.out.printf(
        "Finished %d requests, at most %d at once%n", tally.worked(), tally.mostAtOnce());
  }

  static Tally run() {
    return new Overload().drive();
  }

  private Tally drive() {
    Flux<Integer> last;
    try (LocalHttp server = new LocalHttp(this::serve)) {
      phase("30 from one tenant", burst(server, 30, 1));
      phase("30 from as many tenants", burst(server, 30, 30));

      var queued = burst(server, 12, 12);
      service.capacity.resize(10);
      phase("12, and 12 more after a resize to 10", queued.mergeWith(burst(server, 12, 12)));

      var inFlight = burst(server, 15, 15);
      accepted.close();
      var latecomers = burst(server, 5, 5);
      database.set();
      Waits.await(accepted.drained()).block();
      last = inFlight.mergeWith(latecomers);
    }
    phase("15 in flight at shutdown, and 5 after it", last);
    return new Tally(statuses, worked.get(), mostAtOnce.get());
  }

  /** The answer is sent inside the scope, so that a drained service has nothing left to send. */
  private void serve(String path, IntConsumer answer) {
    Mono<Integer> reply = service.handle(path, work()).doOnNext(answer::accept);
    Guard.permit(accepted)
        .run(reply)
        .subscribe(null, closed -> answer.accept(OverloadedService.SHED));
    arrivals.advanceTo(arrivals.get() + 1); // The server has one thread.
  }

  private Mono<Void> work() {
    return Waits.await(database)
        .doFirst(() -> mostAtOnce.accumulateAndGet(working.incrementAndGet(), Math::max))
        .then(Mono.delay(Duration.ofMillis(5)))
        .doOnNext(done -> working.decrementAndGet())
        .doOnNext(done -> worked.incrementAndGet())
        .then();
  }

  /** Sends the requests at once, and returns their answers to come when all have arrived. */
  private Flux<Integer> burst(LocalHttp server, int requests, int tenants) {
    Handle allArrived = arrivals.reached(arrivals.get() + requests);
    Flux<Integer> answers =
        Flux.range(0, requests)
            .flatMap(i -> server.get("/tenant-" + i % tenants))
            .replay()
            .autoConnect(0);
    Waits.await(allArrived).block();
    return answers;
  }

  private void phase(String name, Flux<Integer> answers) {
    database.set();
    statuses.put(
        name,
        answers
            .collect(Collectors.groupingBy(status -> status, TreeMap::new, Collectors.counting()))
            .block());
    database.reset();
  }
}
