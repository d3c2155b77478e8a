package io.rollcall.reactor.internal.waits;

import static java.util.Objects.requireNonNull;

import io.rollcall.Handle;
import io.rollcall.engine.Terms;
import io.rollcall.engine.Timeout;
import io.rollcall.reactor.internal.NamedMono;
import io.rollcall.reactor.internal.waits.WaitSubscription.Answer;
import java.time.Duration;
import java.util.List;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Signal;
import reactor.core.scheduler.Scheduler;

/** The waits on handles. A null timer is the default one. */
public final class WaitMono<T> extends NamedMono<T> {
  private static final String ALL = "resumeOnAllSignaled";
  private static final Answer<boolean[]> WHO_SIGNALED =
      (signaled, failure) -> Signal.next(signaled);

  private final String name;
  private final Terms terms;
  private final @Nullable Scheduler timer;
  private final Answer<T> answer;

  private WaitMono(String name, Terms terms, @Nullable Scheduler timer, Answer<T> answer) {
    this.name = name;
    this.terms = terms;
    this.timer = timer;
    this.answer = answer;
  }

  public static Mono<boolean[]> all(
      List<? extends Handle> handles, Timeout timeout, @Nullable Scheduler timer) {
    return new WaitMono<>(ALL, Terms.all(handles, timeout), timer, WHO_SIGNALED).assembled();
  }

  public static Mono<boolean[]> allOf(Mono<?>[] sources, Duration timeout) {
    Mono<?>[] copy = requireNonNull(sources, "sources").clone();
    for (int i = 0; i < copy.length; i++) {
      if (copy[i] == null) {
        throw new NullPointerException("sources[" + i + "]");
      }
    }
    Terms terms = Terms.allOf(copy, SourceWaiter::new, Timeout.of(timeout));
    return new WaitMono<>(ALL, terms, null, WHO_SIGNALED).assembled();
  }

  public static Mono<OptionalInt> any(
      List<? extends Handle> handles, Timeout timeout, @Nullable Scheduler timer) {
    Answer<OptionalInt> winner = (signaled, failure) -> Signal.next(Terms.winner(signaled));
    return new WaitMono<>("resumeOnAnySignaled", Terms.any(handles, timeout), timer, winner)
        .assembled();
  }

  public static Mono<boolean[]> quorum(
      int needed, List<? extends Handle> handles, Timeout timeout, @Nullable Scheduler timer) {
    Terms terms = Terms.quorum(needed, handles, timeout);
    return new WaitMono<>("resumeOnQuorum", terms, timer, WHO_SIGNALED).assembled();
  }

  public static Mono<Void> await(Handle handle) {
    Answer<Void> end =
        (signaled, failure) -> failure == null ? Signal.complete() : Signal.error(failure);
    return new WaitMono<>("await", Terms.one(handle, Timeout.NONE), null, end).assembled();
  }

  public static Mono<Boolean> tryAwait(Handle handle, Timeout timeout, @Nullable Scheduler timer) {
    Answer<Boolean> inTime =
        (signaled, failure) -> failure == null ? Signal.next(signaled[0]) : Signal.error(failure);
    return new WaitMono<>("tryAwait", Terms.one(handle, timeout), timer, inTime).assembled();
  }

  @Override
  public void subscribe(CoreSubscriber<? super T> actual) {
    actual.onSubscribe(new WaitSubscription<>(actual, terms, timer, answer));
  }

  @Override
  public String stepName() {
    return name;
  }
}
