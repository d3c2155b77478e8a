package io.rollcall.reactor;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofHours;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.rollcall.AsyncMutex;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.publisher.Mono;

class FlightRecorderTest extends DiagnosticsFixture {
  @TempDir Path folder;

  /** Runs in a JVM of its own. */
  public static final class WithoutTheModule {
    public static void main(String[] args) {
      AsyncMutex mutex = new AsyncMutex();
      Locks.withLock(mutex, Mono.never()).subscribe();
      Locks.withLock(mutex, Mono.never()).subscribe();
      System.out.print(Diagnostics.snapshot());
      System.out.print(mutex); // This keeps it, and so its records, alive.
    }
  }

  @Test
  void aRecordingThatAsksGetsEachWaitAndHold() throws IOException {
    List<RecordedEvent> events =
        record(
            recording -> {
              recording.enable("io.rollcall.Wait").withoutThreshold();
              recording.enable("io.rollcall.Hold").withoutThreshold();
            });

    assertThat(events)
        .allMatch(event -> event.getString("site").contains("FlightRecorderTest.java"))
        .extracting(
            event -> event.getEventType().getLabel(),
            event -> event.getString("name"),
            event -> event.getString("target"),
            event -> event.getString("outcome"))
        .containsExactlyInAnyOrder(
            tuple("Wait", "await", "go", "decided"),
            tuple("Wait", "second", "ledger", "acquired"),
            tuple("Hold", "first", "ledger", "released"),
            tuple("Hold", "second", "ledger", "released"));
  }

  @Test
  void oneThatDoesNotAskOrHasAHigherThresholdGetsNone() throws IOException {
    assertThat(record(recording -> recording.enable("io.rollcall.Wait").withThreshold(ofHours(1))))
        .isEmpty();
  }

  @Test
  void theSystemPropertyEnablesItOnAJvmWithoutFlightRecorder() throws IOException {
    Process other =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "--limit-modules=java.base",
                "-Drollcall.diagnostics=true",
                "-cp",
                System.getProperty("java.class.path"),
                WithoutTheModule.class.getName())
            .redirectErrorStream(true)
            .start();

    assertThat(other.getInputStream())
        .asString(UTF_8)
        .contains("1 wait, 1 hold")
        .doesNotContain("Error");
  }

  private List<RecordedEvent> record(Consumer<Recording> settings) throws IOException {
    Path file = folder.resolve("recording.jfr");
    try (Recording recording = new Recording()) {
      settings.accept(recording);
      recording.start();
      Guard ledger = Guard.lock(mutex("ledger"));
      start(ledger.named("first").run(Waits.await(Diagnostics.name(go, "go"))));
      start(ledger.named("second").run(Mono.empty()));
      go.complete();
      recording.dump(file);
    }
    return RecordingFile.readAllEvents(file).stream()
        .filter(event -> event.getEventType().getName().startsWith("io.rollcall."))
        .toList();
  }
}
