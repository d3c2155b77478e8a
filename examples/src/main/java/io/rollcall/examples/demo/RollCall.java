package io.rollcall.examples.demo;

import io.rollcall.Handle;
import io.rollcall.reactor.Handles;
import io.rollcall.reactor.Waits;
import java.io.PrintStream;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.IntStream;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** One wait for all targets, printed as it goes. */
final class RollCall {
  private static final Retry UNTIL_CANCELLED =
      Retry.fixedDelay(Long.MAX_VALUE, Duration.ofMillis(100));

  private final List<Target> targets;
  private final Duration patience;
  private final PrintStream out;
  private final AtomicReferenceArray<String> details;
  private final long start = System.nanoTime();

  private RollCall(List<Target> targets, Duration timeout, PrintStream out) {
    this.patience = Duration.ofMillis(Math.max(1, Math.min(timeout.toMillis() / 3, 2_000)));
    this.targets = targets;
    this.out = out;
    this.details = new AtomicReferenceArray<>(targets.size());
  }

  /** Returns whether every target answered in time. */
  static boolean take(List<Target> targets, Duration timeout, PrintStream out) {
    out.printf("Waiting up to %d ms for %d target(s)%n", timeout.toMillis(), targets.size());
    RollCall call = new RollCall(targets, timeout, out);
    List<Handle> handles = IntStream.range(0, targets.size()).mapToObj(call::handleOf).toList();

    boolean[] answered = Waits.resumeOnAllSignaled(handles, timeout).blockOptional().orElseThrow();

    out.printf("%n%s%n%n", Arrays.toString(answered));
    call.printTable(answered);
    return IntStream.range(0, answered.length).allMatch(i -> answered[i]);
  }

  /**
   * A connection that hangs may only be slow, so it is kept, and fresh ones are tried beside it.
   */
  private Handle handleOf(int index) {
    Target target = targets.get(index);
    Mono<Void> attempt = target.probe().doOnError(failure -> details.set(index, describe(failure)));
    Mono<Void> patient = attempt.retryWhen(UNTIL_CANCELLED);
    Mono<Void> fresh = attempt.timeout(patience).retryWhen(UNTIL_CANCELLED);
    return Handles.of(
        Mono.firstWithSignal(patient, fresh.delaySubscription(patience))
            .doOnSuccess(
                nothing -> {
                  String after = "after " + (System.nanoTime() - start) / 1_000_000 + " ms";
                  details.set(index, after);
                  out.println("  " + target.name() + " answered " + after);
                }));
  }

  private void printTable(boolean[] answered) {
    int width = targets.stream().mapToInt(target -> target.name().length()).reduce(6, Math::max);
    String row = "%-" + width + "s  %-8s  %s%n";
    out.printf(row, "TARGET", "ANSWERED", "DETAIL");
    for (int i = 0; i < answered.length; i++) {
      String detail = Objects.requireNonNullElse(details.get(i), "no reply by the deadline");
      out.printf(row, targets.get(i).name(), answered[i] ? "yes" : "no", detail);
    }
  }

  private static String describe(Throwable failure) {
    return Objects.requireNonNullElse(failure.getMessage(), failure.getClass().getSimpleName());
  }
}
