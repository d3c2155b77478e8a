package io.rollcall.reactor.readiness;

import io.rollcall.reactor.readiness.CheckState.Status;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import reactor.test.scheduler.VirtualTimeScheduler;

/** What the readiness tests share. */
abstract class ReadinessFixture {
  final VirtualTimeScheduler clock = VirtualTimeScheduler.create();
  Readiness readiness;

  @AfterEach
  void close() {
    if (readiness != null) {
      readiness.close();
    }
  }

  void start(Check... checks) {
    readiness = Readiness.of(clock, checks);
  }

  void advance(long millis) {
    clock.advanceTimeBy(Duration.ofMillis(millis));
  }

  CheckState state(String name) {
    return readiness.current().checks().get(name);
  }

  Status status(String name) {
    return state(name).status();
  }

  String reason(String name) {
    return state(name).reason().orElse(null);
  }
}
