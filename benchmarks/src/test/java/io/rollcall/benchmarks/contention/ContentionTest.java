package io.rollcall.benchmarks.contention;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.time.Duration;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class ContentionTest {
  /** Each load checks its own result. No time is judged. */
  @Test
  void everyLoadRunsAndIsReported() throws Exception {
    var printed = new ByteArrayOutputStream();

    new Main(new PrintStream(printed, true, UTF_8), Duration.ofMillis(2), 1)
        .run(List.of("threads", "virtual", "loops", "handles"));

    assertThat(printed.toString(UTF_8))
        .contains("| 32 threads, 500 µs | **Rollcall** |", "| 8 loops, 200 µs |", "`Semaphore`");
  }

  @Test
  void percentilesAreOverAllClients() {
    var quick = new Times();
    var slow = new Times();
    LongStream.rangeClosed(1, 900).forEach(i -> quick.add(i * 1_000));
    LongStream.rangeClosed(901, 1_000).forEach(i -> slow.add(i * 1_000));

    Times all = Times.merge(List.of(quick, slow));

    assertThat(all.percentile(50)).isCloseTo(500_000, withinPercentage(3));
    assertThat(all.percentile(99)).isCloseTo(990_000, withinPercentage(3));
    assertThat(all.worst()).isEqualTo(1_000_000);
  }
}
