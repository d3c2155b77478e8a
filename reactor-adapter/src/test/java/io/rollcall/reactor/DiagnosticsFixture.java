package io.rollcall.reactor;

import io.rollcall.AsyncMutex;
import io.rollcall.CompletableSignal;
import io.rollcall.reactor.testing.Recorder;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;

/** Diagnostics for the length of a test. */
abstract class DiagnosticsFixture {
  final CompletableSignal go = new CompletableSignal();

  /** The records are weak, so a test keeps what it looks for. */
  final List<Recorder<?>> running = new ArrayList<>();

  @BeforeEach
  void enable() {
    Diagnostics.enable();
  }

  @AfterEach
  void disable() {
    running.forEach(Recorder::cancel);
    Diagnostics.disable();
  }

  <T> Recorder<T> start(Publisher<T> source) {
    Recorder<T> recorder = Recorder.of(source);
    running.add(recorder);
    return recorder;
  }

  /** Starts a scope that holds the first, and from {@link #go} on wants the second too. */
  Recorder<Void> nest(String name, Guard outer, Guard inner) {
    return start(outer.named(name).run(Waits.await(go).then(inner.named(name).run(Mono.never()))));
  }

  static AsyncMutex mutex(String name) {
    return Diagnostics.name(new AsyncMutex(), name);
  }
}
