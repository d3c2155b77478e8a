package io.rollcall.reactor.readiness;

import static io.rollcall.reactor.readiness.CheckState.Status.READY;
import static io.rollcall.reactor.testing.Threads.until;
import static java.time.Duration.ZERO;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import io.rollcall.CompletableSignal;
import io.rollcall.reactor.Waits;
import java.io.IOException;
import java.net.ConnectException;
import java.net.UnknownHostException;
import java.nio.channels.ClosedChannelException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.test.util.TestLogger;
import reactor.util.Loggers;
import reactor.util.retry.Retry;

/** What a check says about why it is not ready. */
class CausesTest extends ReadinessFixture {
  private static final String TIMEOUT = "TimeoutException: no answer within PT1S";

  private final ConnectException refused = new ConnectException("Connection refused");
  private final AtomicInteger runs = new AtomicInteger();

  static Stream<Mono<?>> waitsThatSayNo() {
    var never = List.of(new CompletableSignal());
    return Stream.of(
        Waits.resumeOnAllSignaled(never, ZERO),
        Waits.resumeOnAnySignaled(never, ZERO),
        Waits.settleAll(Map.of("db", Mono.never()), ZERO));
  }

  @AfterEach
  void restore() {
    Loggers.resetLoggerFactory();
    Hooks.resetOnErrorDropped();
  }

  @Test
  void aReasonHasTheRootCauseOnceAndHidesItsSecretsToo() {
    var ring = new IOException("outer");
    ring.initCause(new IOException("inner", ring));
    var secretive = new IOException("login", new IOException("db://u:secret@h"));
    start(
        Check.probe("retried", Mono.error(refused).retryWhen(Retry.max(3))),
        Check.probe("wrapped", Mono.error(new IOException(refused))),
        Check.probe("ring", Mono.error(ring)),
        Check.probe("secretive", Mono.error(secretive)));

    assertThat(reason("retried"))
        .endsWith("Retries exhausted: 3/3, caused by ConnectException: Connection refused");
    assertThat(reason("wrapped"))
        .isEqualTo("IOException: java.net.ConnectException: Connection refused");
    assertThat(reason("ring")).startsWith("IOException: outer");
    assertThat(reason("secretive")).isEqualTo("IOException: login, caused by IOException: db://h");
  }

  @Test
  void theRootCauseIsTheDeepestThatSaysSomething() {
    refused.initCause(new ClosedChannelException());
    var unknown = new IOException("cannot reach redis:6379", new UnknownHostException("redis"));
    start(
        Check.probe("deep", Mono.error(new IOException("gave up", refused))),
        Check.probe("blank", Mono.error(new IOException("gave up", new ConnectException("")))),
        Check.probe("unknown", Mono.error(unknown)));

    assertThat(reason("deep")).endsWith("caused by ConnectException: Connection refused");
    assertThat(reason("blank")).endsWith("gave up, caused by ConnectException");
    assertThat(reason("unknown")).endsWith("caused by UnknownHostException: redis");
  }

  @Test
  void aMessageOfAnyLengthGivesAShortReasonWithNoHalfOfASecret() {
    String message = "login at db://u:secret" + "a/b,".repeat(1_000_000) + "@h";

    start(Check.probe("db", Mono.error(new IOException(message))));

    assertThat(reason("db")).isEqualTo("IOException: login at ...");
  }

  @Test
  void aTimeoutShowsTheLastErrorUntilARunPasses() {
    List<Mono<?>> script = List.of(Mono.error(refused), Mono.never(), Mono.empty(), Mono.never());
    start(Check.probe("db", Mono.defer(() -> script.get(runs.getAndIncrement()))));

    advance(2_000);
    assertThat(reason("db"))
        .isEqualTo(TIMEOUT + "; last error: ConnectException: Connection refused");
    assertThat(state("db").cause().orElseThrow()).hasCause(refused);

    advance(3_000);
    assertThat(reason("db")).isEqualTo(TIMEOUT);
  }

  @Test
  void anErrorThatComesLateIsShownAtOnceAndNotLoggedUnlessARunHasPassedSince() {
    List<Throwable> dropped = new ArrayList<>();
    Hooks.onErrorDropped(dropped::add);
    var calls = Stream.generate(CompletableFuture<String>::new).limit(4).toList();
    start(Check.probe("db", Mono.fromFuture(() -> calls.get(runs.getAndIncrement()), true)));
    advance(3_000);

    calls.get(1).completeExceptionally(refused);
    assertThat(reason("db")).endsWith("last error: ConnectException: Connection refused");

    advance(1_000);
    calls.get(2).complete("up");
    advance(2_000);
    calls.get(0).completeExceptionally(refused);
    assertThat(reason("db")).isEqualTo(TIMEOUT);
    assertThat(dropped).isEmpty();
  }

  @Test
  void aCallThatIsNotToBeInterruptedGetsToSayWhatIsWrong() {
    var poolGivesUp = new CountDownLatch(1);
    Mono<?> jdbc =
        Mono.fromCallable(
            () -> {
              runs.incrementAndGet();
              poolGivesUp.await();
              throw new IOException("no connection", refused);
            });
    readiness =
        Readiness.of(
            Check.probe("db", jdbc).uninterrupted().timeout(ofMillis(20)).every(ofMillis(1)));
    until(() -> String.valueOf(reason("db")).contains("an earlier run still blocks"));
    assertThat(runs).hasValue(1);

    poolGivesUp.countDown();

    until(() -> reason("db").contains("no connection, caused by ConnectException"));
  }

  @Test
  void ourOwnInterruptIsNeitherALastErrorNorLogged() {
    List<Throwable> dropped = new CopyOnWriteArrayList<>();
    Hooks.onErrorDropped(dropped::add);
    Mono<?> blocking =
        Mono.fromCallable(
            () -> {
              runs.incrementAndGet();
              new CountDownLatch(1).await();
              return true;
            });
    readiness = Readiness.of(Check.probe("db", blocking).timeout(ofMillis(20)).every(ofMillis(1)));

    until(() -> runs.get() >= 3);

    assertThat(reason("db")).startsWith("TimeoutException").doesNotContain("last error");
    assertThat(dropped).isEmpty();
  }

  @ParameterizedTest
  @MethodSource("waitsThatSayNo")
  void aWaitThatIsTakenForAPassGetsOneWarning(Mono<?> wait) {
    var log = new TestLogger();
    Loggers.useCustomLoggers(name -> log);
    start(Check.probe("replicas", wait), Check.probe("well", Mono.just(new boolean[] {true})));

    advance(5_000);

    assertThat(status("replicas")).isEqualTo(READY);
    assertThat(log.getErrContent())
        .hasLineCount(1)
        .contains("WARN", "'replicas'", "Gather.awaitQuorum");
  }
}
