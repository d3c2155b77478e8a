package io.rollcall.examples.docs;

import static org.assertj.core.api.Assertions.assertThat;

import io.rollcall.reactor.Gather;
import io.rollcall.reactor.readiness.Check;
import io.rollcall.reactor.readiness.Readiness;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

class GatherPageTest {
  @Test
  void mixedTypes() {
    Mono<String> name = Mono.just("Rollcall");
    Mono<Integer> orders = Mono.just(3);
    // docs: begin
    Mono<String> page =
        Gather.<Object>of(List.of(name, orders))
            .timeout(Duration.ofSeconds(1))
            .all()
            .map(parts -> (String) parts.get(0) + " has " + (Integer) parts.get(1) + " orders");
    // docs: end

    assertThat(page.block()).isEqualTo("Rollcall has 3 orders");
  }

  @Test
  void twoOfThree() {
    List<Mono<Void>> pings = List.of(Mono.empty(), Mono.never(), Mono.empty());
    // docs: begin
    Check brokers = Check.probe("brokers", Gather.of(pings).awaitQuorum(2));
    // docs: end

    try (Readiness readiness = Readiness.of(brokers)) {
      assertThat(readiness.awaitReady().block().ready()).isTrue();
    }
  }
}
