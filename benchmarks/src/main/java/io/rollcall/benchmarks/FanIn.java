package io.rollcall.benchmarks;

import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ListenableFuture;
import com.google.common.util.concurrent.MoreExecutors;
import com.google.common.util.concurrent.SettableFuture;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.subjects.SingleSubject;
import io.rollcall.CompletableSignal;
import io.rollcall.reactor.Waits;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.openjdk.jmh.annotations.Benchmark;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * Create N signals, wait for all of them under a deadline, signal them all, and learn which
 * answered. Subclasses say how many, on which threads, and whether the timers are busy.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Each result is checked through its Answer.
public abstract class FanIn extends Measured {
  private static final Duration DEADLINE = Duration.ofHours(1);

  abstract int size();

  /** Gives every signal, and returns when they have all been given. */
  <S> void signalAll(List<S> signals, Consumer<S> signal) {
    for (int i = 0; i < signals.size(); i++) {
      signal.accept(signals.get(i));
    }
  }

  @Benchmark
  public void rollcall() {
    List<CompletableSignal> signals = new ArrayList<>(size());
    for (int i = 0; i < size(); i++) {
      signals.add(new CompletableSignal());
    }
    Answer answer = new Answer();
    Waits.resumeOnAllSignaled(signals, DEADLINE).subscribe(answer);
    signalAll(signals, CompletableSignal::complete);
    answer.verify(size());
  }

  @Benchmark
  public void zip() {
    List<Sinks.Empty<Boolean>> signals = new ArrayList<>(size());
    List<Mono<Boolean>> timed = new ArrayList<>(size());
    for (int i = 0; i < size(); i++) {
      Sinks.Empty<Boolean> signal = Sinks.empty();
      signals.add(signal);
      timed.add(signal.asMono().defaultIfEmpty(true).timeout(DEADLINE, Mono.just(false)));
    }
    Answer answer = new Answer();
    Mono.zip(timed, FanIn::unbox).subscribe(answer);
    signalAll(signals, Sinks.Empty::tryEmitEmpty);
    answer.verify(size());
  }

  /** Does less than the others: it learns that all answered, and could not say who was late. */
  @Benchmark
  public void when() {
    List<Sinks.Empty<Boolean>> signals = new ArrayList<>(size());
    List<Mono<Boolean>> monos = new ArrayList<>(size());
    for (int i = 0; i < size(); i++) {
      Sinks.Empty<Boolean> signal = Sinks.empty();
      signals.add(signal);
      monos.add(signal.asMono());
    }
    Answer answer = new Answer();
    Mono.when(monos).timeout(DEADLINE).subscribe(null, null, () -> answer.acceptAll(size()));
    signalAll(signals, Sinks.Empty::tryEmitEmpty);
    answer.verify(size());
  }

  @Benchmark
  public void rxjava() {
    List<SingleSubject<Boolean>> signals = new ArrayList<>(size());
    List<Single<Boolean>> timed = new ArrayList<>(size());
    for (int i = 0; i < size(); i++) {
      SingleSubject<Boolean> signal = SingleSubject.create();
      signals.add(signal);
      timed.add(signal.timeout(1, TimeUnit.HOURS, Single.just(false)));
    }
    Answer answer = new Answer();
    var unused = Single.zip(timed, FanIn::unbox).subscribe(answer::accept);
    signalAll(signals, signal -> signal.onSuccess(true));
    answer.verify(size());
  }

  /** The cheaper way, open to those who can ask each source afterwards whether it has answered. */
  @Benchmark
  public void rxjavaOneTimeout() {
    List<SingleSubject<Boolean>> signals = new ArrayList<>(size());
    for (int i = 0; i < size(); i++) {
      signals.add(SingleSubject.create());
    }
    Answer answer = new Answer();
    Single<boolean[]> late =
        Single.fromCallable(() -> unbox(signals.stream().map(SingleSubject::hasValue).toArray()));
    var unused =
        Single.zip(signals, FanIn::unbox)
            .timeout(1, TimeUnit.HOURS, late)
            .subscribe(answer::accept);
    signalAll(signals, signal -> signal.onSuccess(true));
    answer.verify(size());
  }

  @Benchmark
  public void completableFuture() {
    @SuppressWarnings("unchecked")
    CompletableFuture<Boolean>[] signals =
        (CompletableFuture<Boolean>[]) new CompletableFuture<?>[size()];
    for (int i = 0; i < signals.length; i++) {
      signals[i] = new CompletableFuture<>();
    }
    Answer answer = new Answer();
    CompletableFuture.allOf(signals)
        .orTimeout(1, TimeUnit.HOURS)
        .whenComplete(
            (nothing, late) -> {
              boolean[] done = new boolean[signals.length];
              for (int i = 0; i < done.length; i++) {
                done[i] = signals[i].isDone();
              }
              answer.accept(done);
            });
    signalAll(Arrays.asList(signals), signal -> signal.complete(true));
    answer.verify(size());
  }

  @Benchmark
  public void guava() {
    List<SettableFuture<Boolean>> signals = new ArrayList<>(size());
    for (int i = 0; i < size(); i++) {
      signals.add(SettableFuture.create());
    }
    Answer answer = new Answer();
    ListenableFuture<Boolean> all =
        Futures.whenAllComplete(signals).call(() -> true, MoreExecutors.directExecutor());
    Futures.withTimeout(all, DEADLINE, Timers.FOR_GUAVA)
        .addListener(
            () -> {
              boolean[] done = new boolean[signals.size()];
              for (int i = 0; i < done.length; i++) {
                done[i] = signals.get(i).isDone() && !signals.get(i).isCancelled();
              }
              answer.accept(done);
            },
            MoreExecutors.directExecutor());
    signalAll(signals, signal -> signal.set(true));
    answer.verify(size());
  }

  private static boolean[] unbox(Object[] values) {
    boolean[] answered = new boolean[values.length];
    for (int i = 0; i < values.length; i++) {
      answered[i] = (Boolean) values[i];
    }
    return answered;
  }

  private static final class Answer implements Consumer<boolean[]> {
    private int signaled = -1;

    @Override
    public void accept(boolean[] answered) {
      int count = 0;
      for (boolean one : answered) {
        count += one ? 1 : 0;
      }
      signaled = count;
    }

    void acceptAll(int size) {
      signaled = size;
    }

    void verify(int size) {
      check(signaled == size);
    }
  }
}
