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
import reactor.util.retry.Retry;

/** One wait for all targets, printed as it goes. */
final class RollCall {
  private static final Retry UNTIL_CANCELLED =
      Retry.fixedDelay(Long.MAX_VALUE, Duration.ofMillis(100));

  private final List<Target> targets;
  private final PrintStream out;
  private final AtomicReferenceArray<String> details;
  private final long start = System.nanoTime();

  private RollCall(List<Target> targets, PrintStream out) {
    this.targets = targets;
    this.out = out;
    this.details = new AtomicReferenceArray<>(targets.size());
  }

  /** Returns whether every target answered in time. */
  static boolean take(List<Target> targets, Duration timeout, PrintStream out) {
    out.printf("Waiting up to %d ms for %d target(s)%n", timeout.toMillis(), targets.size());
    RollCall call = new RollCall(targets, out);
    List<Handle> handles = IntStream.range(0, targets.size()).mapToObj(call::handleOf).toList();

    boolean[] answered = Waits.resumeOnAllSignaled(handles, timeout).blockOptional().orElseThrow();

    out.printf("%n%s%n%n", Arrays.toString(answered));
    call.printTable(answered);
    return IntStream.range(0, answered.length).allMatch(i -> answered[i]);
  }

  private Handle handleOf(int index) {
    Target target = targets.get(index);
    return Handles.of(
        target
            .probe()
            .doOnError(failure -> details.set(index, describe(failure)))
            .retryWhen(UNTIL_CANCELLED)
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
