package io.rollcall.reactor.tck;

import io.rollcall.reactor.Outcome;
import io.rollcall.reactor.Waits;
import java.time.Duration;
import java.util.Map;
import reactor.core.publisher.Mono;

public class SettleAllTckTest extends MonoVerification<Map<String, Outcome<Long>>> {
  @Override
  Mono<Map<String, Outcome<Long>>> answering() {
    return Waits.settleAll(Map.of("late", Mono.<Long>never()), Duration.ofMillis(1));
  }
}
