package io.rollcall.benchmarks.contention;

import java.util.Collection;

/** A histogram of one client's times, to within 3%. It allocates nothing as it records. */
final class Times {
  private static final int STEPS_PER_DOUBLING = 32;

  private final long[] counts = new long[Long.SIZE * STEPS_PER_DOUBLING];
  private long count;
  private long worst;

  static Times merge(Collection<Times> all) {
    Times merged = new Times();
    for (Times times : all) {
      for (int i = 0; i < merged.counts.length; i++) {
        merged.counts[i] += times.counts[i];
      }
      merged.count += times.count;
      merged.worst = Math.max(merged.worst, times.worst);
    }
    return merged;
  }

  void add(long nanos) {
    int shift = Math.max(0, Long.SIZE - Long.numberOfLeadingZeros(nanos) - 6);
    counts[shift * STEPS_PER_DOUBLING + (int) (nanos >> shift)]++;
    count++;
    worst = Math.max(worst, nanos);
  }

  long count() {
    return count;
  }

  long worst() {
    return worst;
  }

  long percentile(int percent) {
    int bucket = 0;
    for (long seen = counts[0]; seen * 100 < count * percent; seen += counts[bucket]) {
      bucket++;
    }
    int shift = Math.max(0, bucket / STEPS_PER_DOUBLING - 1);
    return (long) (bucket - shift * STEPS_PER_DOUBLING) << shift;
  }
}
