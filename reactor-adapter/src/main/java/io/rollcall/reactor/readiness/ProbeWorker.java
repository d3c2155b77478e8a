package io.rollcall.reactor.readiness;

import io.rollcall.reactor.Handles;
import io.rollcall.reactor.Waits;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.core.scheduler.Scheduler;

/**
 * Subscribes to a probe on a worker, and keeps that worker until the call returns. {@code
 * subscribeOn} would hand it back on cancellation, and the next check to get it would queue behind
 * a probe that ignores its interrupt.
 */
final class ProbeWorker {
  private final Mono<Void> probe;
  private final Timing timing;

  /** The run that is inside the probe's subscribe call. It may be from an earlier start. */
  private final AtomicReference<@Nullable Run> inSubscribe = new AtomicReference<>();

  ProbeWorker(Mono<?> probe, Timing timing) {
    Mono<Void> verdict =
        probe.flatMap(
            value ->
                Boolean.FALSE.equals(value)
                    ? Mono.error(new NotReady("the probe answered false"))
                    : Mono.empty());
    this.probe = Waits.await(Handles.of(verdict)); // As a handle, a fatal error is a failure too.
    this.timing = timing;
  }

  /** Returns whether a run that has been given up is still in its thread. */
  boolean isStuck() {
    return inSubscribe.get() != null;
  }

  /** Returns one run. Cancelling it cancels the probe, and interrupts its thread. */
  Mono<Void> run() {
    return Mono.create(sink -> new Run(sink, timing.workers().get().createWorker()).schedule());
  }

  private final class Run extends BaseSubscriber<Void> {
    private final MonoSink<Void> sink;
    private final Scheduler.Worker worker;
    private final Disposable.Swap task = Disposables.swap();

    /** Whoever sets it, the task or a canceller that came first, disposes the worker. */
    private final AtomicBoolean claimed = new AtomicBoolean();

    /** The probe's end, and the return of its subscribe call. The second of them reports. */
    private final AtomicInteger awaited = new AtomicInteger(2);

    private volatile @Nullable Throwable failure;
    private volatile boolean givenUp;

    Run(MonoSink<Void> sink, Scheduler.Worker worker) {
      this.sink = sink;
      this.worker = worker;
    }

    void schedule() {
      sink.onCancel(this::giveUp);
      try {
        task.update(worker.schedule(this::subscribeToProbe));
      } catch (RuntimeException rejected) {
        worker.dispose();
        sink.error(rejected);
      }
    }

    @Override
    protected void hookOnError(Throwable error) {
      failure = error;
      arrive();
    }

    @Override
    protected void hookOnComplete() {
      arrive();
    }

    private void subscribeToProbe() {
      inSubscribe.set(this);
      boolean mine = claimed.compareAndSet(false, true);
      try {
        if (mine) {
          probe.subscribe(this);
        }
      } finally {
        inSubscribe.compareAndSet(this, null);
      }
      if (mine) {
        arrive();
        worker.dispose();
      }
    }

    private void arrive() {
      if (awaited.decrementAndGet() == 0 && !givenUp) {
        Throwable error = failure;
        if (error == null) {
          sink.success();
        } else {
          sink.error(error);
        }
      }
    }

    private void giveUp() {
      givenUp = true;
      if (claimed.compareAndSet(false, true)) {
        worker.dispose();
      } else {
        cancel();
        task.dispose();
      }
    }
  }
}
