package io.rollcall.reactor.internal.probes;

import static io.rollcall.reactor.testing.Threads.until;
import static org.assertj.core.api.Assertions.assertThat;

import io.rollcall.reactor.testing.Recorder;
import io.rollcall.reactor.testing.Threads;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class NameLookupsTest {
  @Test
  void runsShareALookUpThatHangsAndItsFailureIsNotKept() {
    var calls = new AtomicInteger();
    var answer = new CountDownLatch(1);
    var lookups =
        new NameLookups(
            host -> {
              if (calls.incrementAndGet() > 1) {
                return List.of(InetAddress.getLoopbackAddress());
              }
              Threads.await(answer);
              throw new UnknownHostException(host);
            });
    for (int i = 0; i < 100; i++) {
      Recorder.of(lookups.resolve("db")).cancel();
    }
    var patient = Recorder.of(lookups.resolve("db"));

    answer.countDown();

    until(() -> patient.terminals() == 1);
    assertThat(patient.error()).isInstanceOf(UnknownHostException.class);
    assertThat(calls).hasValue(1);
    assertThat(lookups.resolve("db").block()).containsExactly(InetAddress.getLoopbackAddress());
  }
}
