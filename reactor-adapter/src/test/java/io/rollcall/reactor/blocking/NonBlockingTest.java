package io.rollcall.reactor.blocking;

import static org.assertj.core.api.Assertions.assertThat;

import io.rollcall.AsyncLimiter;
import io.rollcall.AsyncMutex;
import io.rollcall.AsyncReadWriteLock;
import io.rollcall.AsyncSemaphore;
import io.rollcall.KeyedMutex;
import io.rollcall.ManualResetEvent;
import io.rollcall.reactor.Diagnostics;
import io.rollcall.reactor.Gather;
import io.rollcall.reactor.Guard;
import io.rollcall.reactor.Handles;
import io.rollcall.reactor.Locks;
import io.rollcall.reactor.SingleFlight;
import io.rollcall.reactor.WaitSet;
import io.rollcall.reactor.Waits;
import io.rollcall.reactor.readiness.Check;
import io.rollcall.reactor.readiness.Probes;
import io.rollcall.reactor.readiness.Readiness;
import io.rollcall.reactor.testing.Subject;
import io.rollcall.reactor.testing.Subject.Kind;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntFunction;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.blockhound.BlockHound;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * Runs the adapter on non-blocking threads that contend with each other, under BlockHound, with no
 * allowance beyond its own and Reactor's.
 */
class NonBlockingTest {
  private static final Duration SHORT = Duration.ofMillis(1);
  private static final Duration HOUR = Duration.ofHours(1);

  /** Recorded, not thrown, since a wait would take the error for a failed source. */
  private static final Queue<Error> blockingCalls = new ConcurrentLinkedQueue<>();

  private static final Scheduler LOOPS = Schedulers.newParallel("loop", 4, true);

  @BeforeAll
  static void install() {
    BlockHound.install(
        builder ->
            builder.blockingMethodCallback(
                method -> blockingCalls.add(new Error(method.toString()))));
  }

  @AfterAll
  static void dispose() {
    LOOPS.dispose();
  }

  @AfterEach
  void nothingBlocked() {
    Error first = blockingCalls.poll();
    blockingCalls.clear();
    if (first != null) {
      throw new AssertionError("a non-blocking thread blocked", first);
    }
  }

  @Test
  @SuppressWarnings("ThreadPriorityCheck")
  void blockHoundNoticesEvenAYield() {
    Mono.fromRunnable(Thread::yield).subscribeOn(LOOPS).block();

    assertThat(blockingCalls.poll()).hasMessageContaining("yield");
  }

  @ParameterizedTest
  @EnumSource
  void handlesUnderContention(Kind kind) {
    Subject subject = kind.create();

    assertThat(contend(5_000, i -> Waits.tryAwait(subject.handle(), Duration.ZERO)))
        .hasSize(20_000);
    assertThat(
            Mono.zip(
                    Waits.tryAwait(subject.handle(), HOUR).subscribeOn(LOOPS),
                    Mono.fromRunnable(subject::signal).thenReturn(0).subscribeOn(LOOPS))
                .block()
                .getT1())
        .isTrue();
  }

  @Test
  void waitsThatTimeOutAreSignaledAndAreCancelled() {
    var never = new AsyncSemaphore(0);
    var handles = List.of(never, Handles.of(Mono.just(1).subscribeOn(LOOPS)));

    assertThat(
            contend(
                100,
                i ->
                    Mono.zip(
                        Waits.resumeOnAllSignaled(handles, SHORT),
                        Waits.resumeOnAnySignaled(handles, HOUR),
                        Waits.resumeOnQuorum(2, handles, HOUR).or(Mono.just(new boolean[0])),
                        Waits.settleAll(Map.of("key", Mono.never()), SHORT))))
        .hasSize(400);
  }

  @Test
  void gathersWhoseSourcesAnswerOnOtherLoops() {
    var gather = Gather.of(Collections.nCopies(4, Mono.just(1).subscribeOn(LOOPS))).timeout(HOUR);

    assertThat(
            contend(
                200,
                i -> gather.hedge(SHORT).quorum(2).then(gather.concurrency(2).asSettled().count())))
        .hasSize(800)
        .containsOnly(4L);
  }

  @Test
  void scopesUnderContention() {
    var mutex = new AsyncMutex();
    var keyed = new KeyedMutex<Integer>();
    var permits = new AsyncSemaphore(2);

    assertThat(
            contend(
                5_000,
                i ->
                    Locks.withPermit(
                        permits,
                        HOUR,
                        Locks.withLock(keyed, i % 3, Locks.withLock(mutex, Mono.just(i))))))
        .hasSize(20_000);
  }

  @Test
  void guardsAndSharedLoadsUnderContention() {
    var flights = new SingleFlight<Integer, Integer>();
    Guard all =
        Guard.all(
            Guard.lockAll(new KeyedMutex<>(), List.of(1, 2)),
            Guard.read(new AsyncReadWriteLock()),
            Guard.permit(new AsyncLimiter(2)));

    assertThat(contend(2_000, i -> flights.run(i % 3, all.timeout(HOUR).run(Mono.just(i)))))
        .hasSize(8_000);
  }

  @Test
  void scopesWithDiagnosticsEnabled() {
    Diagnostics.enable();
    try {
      var keyed = new KeyedMutex<Integer>();

      assertThat(
              contend(
                  500, i -> Locks.withLock(keyed, i % 2, Mono.fromCallable(Diagnostics::snapshot))))
          .hasSize(2_000);
    } finally {
      Diagnostics.disable();
    }
  }

  @Test
  void aWaitSetUnderContention() {
    var source = new AsyncSemaphore(0);
    try (WaitSet<Integer> set = WaitSet.create(LOOPS)) {
      set.firings().subscribe();

      assertThat(
              contend(
                  2_000,
                  i -> {
                    set.add(i % 5, source, Mono.empty());
                    source.release();
                    return set.removeAndAwait(i % 5).thenReturn(set.keys());
                  }))
          .hasSize(8_000);
    }
  }

  @Test
  void probesFromStartToCancellation() throws IOException {
    try (var silent = new ServerSocket(0, 200, InetAddress.getLoopbackAddress())) {
      Mono<Void> tcp = Probes.tcp("localhost", silent.getLocalPort());
      Mono<Void> http = Probes.http(URI.create("http://localhost:" + silent.getLocalPort()));

      assertThat(contend(5, i -> tcp.then(Waits.tryAwait(Handles.of(http), Duration.ofMillis(50)))))
          .hasSize(20)
          .containsOnly(false);
    }
  }

  @Test
  void readinessUnderContention() {
    var event = new ManualResetEvent();
    Check blocking = Check.probe("blocking", Mono.fromRunnable(() -> LockSupport.parkNanos(1_000)));
    try (var readiness = Readiness.of(blocking.every(SHORT), Check.signal("event", event))) {
      readiness.changes().subscribe();

      assertThat(
              contend(
                  500,
                  i -> {
                    event.reset();
                    event.set();
                    return readiness.awaitReady(HOUR);
                  }))
          .hasSize(2_000);
    }
  }

  /** Runs that many rounds, one after another, on each of four non-blocking threads. */
  private static <T> List<T> contend(int rounds, IntFunction<Mono<T>> round) {
    return Flux.range(0, 4)
        .flatMap(thread -> Flux.range(0, rounds).concatMap(round::apply).subscribeOn(LOOPS))
        .collectList()
        .block();
  }
}
