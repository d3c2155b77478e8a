package io.rollcall.reactor.tck;

import io.rollcall.CompletableSignal;
import io.rollcall.Handle;
import java.io.IOException;
import org.reactivestreams.tck.PublisherVerification;
import org.reactivestreams.tck.TestEnvironment;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** The Reactive Streams TCK, with the settings and the sources that our publishers share. */
abstract class Verification<T> extends PublisherVerification<T> {
  private static final long SIGNAL_TIMEOUT_MILLIS = 2_000;
  private static final long SILENCE_MILLIS = 20;
  private static final long POLL_MILLIS = 10;
  private static final long GC_MILLIS = 20;

  Verification() {
    super(new TestEnvironment(SIGNAL_TIMEOUT_MILLIS, SILENCE_MILLIS, POLL_MILLIS), GC_MILLIS);
  }

  static Handle signaled() {
    var signal = new CompletableSignal();
    signal.complete();
    return signal;
  }

  static Handle failed() {
    var signal = new CompletableSignal();
    signal.fail(new IOException("down"));
    return signal;
  }

  static Scheduler rejecting() {
    Scheduler scheduler = Schedulers.newSingle("disposed");
    scheduler.dispose();
    return scheduler;
  }
}
