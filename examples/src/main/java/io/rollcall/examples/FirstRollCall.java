package io.rollcall.examples;

import io.rollcall.CompletableSignal;
import io.rollcall.Handle;
import io.rollcall.reactor.Handles;
import io.rollcall.reactor.Waits;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import reactor.core.publisher.Mono;

/** The README's example: three things to wait for, of which one never answers. */
public final class FirstRollCall {
  private FirstRollCall() {}

  public static void main(String[] args) {
    // docs: begin
    CompletableSignal config = new CompletableSignal();
    Handle database = Handles.of(Mono.delay(Duration.ofMillis(100)));
    Handle broker = Handles.of(Mono.never());

    Mono<boolean[]> rollCall =
        Waits.resumeOnAllSignaled(List.of(config, database, broker), Duration.ofSeconds(1));

    config.complete();
    System.out.println(Arrays.toString(rollCall.block())); // [true, true, false]
    // docs: end
  }
}
