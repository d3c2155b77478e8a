package io.rollcall.benchmarks.report;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;

/**
 * One piece of work at one size, with our score and those of the rivals by name.
 *
 * @param size the benchmark's size, or 0 if it has none
 */
record Contest(String work, int size, Score ours, Map<String, Score> rivals) {
  /** Nanoseconds and bytes for one operation. The error is half of JMH's 99.9% interval. */
  record Score(double nanos, double error, double bytes) {}

  private record Key(String work, int size) {}

  /** Groups the results, and leaves out work for which ours was not run. */
  static List<Contest> from(Collection<RunResult> results) {
    Map<Key, Map<String, Score>> scores = new HashMap<>();
    for (RunResult result : results) {
      List<String> name = List.of(result.getParams().getBenchmark().split("\\.", -1));
      String size = result.getParams().getParam("size");
      Result<?> time = result.getPrimaryResult();
      Result<?> allocated = result.getSecondaryResults().get("gc.alloc.rate.norm");
      scores
          .computeIfAbsent(
              new Key(name.get(name.size() - 2), size == null ? 0 : Integer.parseInt(size)),
              key -> new TreeMap<>())
          .put(
              name.get(name.size() - 1),
              new Score(
                  time.getScore(),
                  time.getScoreError(),
                  allocated == null ? Double.NaN : allocated.getScore()));
    }
    List<Contest> contests = new ArrayList<>();
    scores.forEach(
        (key, byName) -> {
          Score ours = byName.remove("rollcall");
          if (ours != null) {
            contests.add(new Contest(key.work(), key.size(), ours, byName));
          }
        });
    contests.sort(Comparator.comparing(Contest::work).thenComparingInt(Contest::size));
    return contests;
  }

  /** Returns how many times as fast as the rival we are. */
  double ratioTo(Score rival) {
    return rival.nanos() / ours.nanos();
  }
}
