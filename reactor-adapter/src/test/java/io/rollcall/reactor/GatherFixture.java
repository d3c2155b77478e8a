package io.rollcall.reactor;

import static java.time.Duration.ofSeconds;

import io.rollcall.reactor.testing.Recorder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.scheduler.VirtualTimeScheduler;

/** Sources on a virtual clock, which write down when they start and are cancelled. */
abstract class GatherFixture {
  final VirtualTimeScheduler clock = VirtualTimeScheduler.getOrSet();
  final List<String> steps = new ArrayList<>();
  final List<Object> discarded = new ArrayList<>();

  @AfterEach
  void restoreTheSchedulers() {
    VirtualTimeScheduler.reset();
  }

  /** Emits its name after that many seconds. */
  Mono<String> value(String name, int seconds) {
    return source(name, seconds, Mono.just(name));
  }

  Mono<String> error(String name, int seconds) {
    return source(name, seconds, Mono.error(new IOException(name)));
  }

  Mono<String> empty(String name, int seconds) {
    return source(name, seconds, Mono.empty());
  }

  Mono<String> never(String name) {
    return source(name, 0, Mono.never());
  }

  @SafeVarargs
  @SuppressWarnings("varargs")
  static Gather<Integer, String> gather(Mono<String>... sources) {
    return Gather.of(Arrays.asList(sources));
  }

  /** Subscribes, with the discard hook, and writes down when the result comes. */
  <T> Recorder<T> run(Publisher<T> form) {
    return Recorder.of(discarding(form).doOnTerminate(() -> note("end")));
  }

  <T> Flux<T> discarding(Publisher<T> form) {
    return Flux.from(form).doOnDiscard(String.class, discarded::add);
  }

  void pass(int seconds) {
    clock.advanceTimeBy(ofSeconds(seconds));
  }

  private Mono<String> source(String name, int seconds, Mono<String> end) {
    Mono<String> source = seconds == 0 ? end : Mono.delay(ofSeconds(seconds)).then(end);
    return source.doFirst(() -> note("start " + name)).doOnCancel(() -> note("cancel " + name));
  }

  private void note(String step) {
    steps.add(clock.now(TimeUnit.SECONDS) + " " + step);
  }
}
