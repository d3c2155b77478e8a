package io.rollcall.redis;

import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;

/** Keeps the view of one key fresh for all of its local observers: subscribe, then read. */
final class Watch {
  /*
   * At most one command is in flight, and nextStep() picks the next from what is owed. So hints that
   * come during a read are served by one more read, and an UNSUBSCRIBE can never pass the SUBSCRIBE
   * of a later observer. A change is never missed, because each read that is owed begins after the
   * subscription or the hint that made it so.
   *
   * The timer subscribes again as well as reading. That is harmless, and it is how a subscriber's
   * connection that has gone silent is noticed.
   */

  /** One observer's share in a view. */
  record Seat(Watch watch, View view) {
    void leave() {
      watch.leave(view);
    }
  }

  final String key;

  private final Link link;
  private final Duration refresh;
  private final Consumer<Watch> onEnd;
  private final Disposable.Swap timer = Disposables.swap();
  private final Disposable.Swap expiry = Disposables.swap();

  // Guarded by this. No command is sent and no waiter resumed under that lock.
  private @Nullable View view;
  private int observers;
  private boolean owesSubscribe = true;
  private boolean owesRead;
  private boolean owesUnsubscribe;
  private boolean busy;
  private boolean ended;

  Watch(Link link, String key, Duration refresh, Consumer<Watch> onEnd) {
    this.link = link;
    this.key = key;
    this.refresh = refresh;
    this.onEnd = onEnd;
  }

  /** Adds an observer, or returns null if this watch has ended. Call {@link #advance} next. */
  synchronized @Nullable Seat join(Supplier<? extends View> newView) {
    if (ended) {
      return null;
    }
    if (view == null) {
      view = newView.get();
      observers = 0;
      owesRead = true;
    }
    observers++;
    return new Seat(this, view);
  }

  void hint() {
    change(() -> owesRead = true);
  }

  void resubscribe() {
    change(() -> owesSubscribe = true);
  }

  void abort(Throwable cause) {
    View current = currentView();
    if (current != null) {
      current.abort(cause);
    }
  }

  void advance() {
    Mono<?> step = nextStep();
    if (step != null) {
      step.subscribe(null, this::retryLater, this::endStep);
    }
  }

  private void leave(View left) {
    change(
        () -> {
          if (view == left && --observers == 0) {
            view = null;
          }
        });
  }

  private synchronized @Nullable Mono<?> nextStep() {
    if (busy || ended) {
      return null;
    }
    Mono<?> step = view == null ? stepWithoutObservers() : stepFor(view);
    busy = step != null;
    return step;
  }

  private @Nullable Mono<?> stepFor(View observed) {
    if (owesSubscribe) {
      owesSubscribe = false;
      owesUnsubscribe = true;
      owesRead = true;
      return link.subscribe(key).doOnSuccess(done -> subscribeAgainLater());
    }
    if (owesRead) {
      owesRead = false;
      return observed.read(link).doOnNext(reading -> show(observed, reading));
    }
    return null;
  }

  private Mono<?> stepWithoutObservers() {
    if (owesUnsubscribe) {
      owesUnsubscribe = false;
      owesSubscribe = true;
      return link.unsubscribe(key);
    }
    ended = true;
    return Mono.fromRunnable(
        () -> {
          timer.dispose();
          expiry.dispose();
          onEnd.accept(this);
        });
  }

  private void show(View observed, View.Reading reading) {
    if (reading.isFinal()) {
      retire(observed);
    }
    Duration goodFor = reading.goodFor();
    if (goodFor != null) {
      expiry.update(Mono.delay(goodFor).subscribe(tick -> hint()));
    }
    reading.show().run();
  }

  private void subscribeAgainLater() {
    timer.update(Mono.delay(refresh).subscribe(tick -> resubscribe()));
  }

  private void endStep() {
    change(() -> busy = false);
  }

  /** Stays busy through the pause, so that nothing hammers a server that is in trouble. */
  private void retryLater(Throwable cause) {
    View current = currentView();
    if (current != null) {
      current.unreachable(cause);
    }
    Mono.delay(Durations.min(refresh, Link.RETRY_PAUSE))
        .subscribe(
            tick -> {
              resubscribe();
              endStep();
            });
  }

  private synchronized void retire(View done) {
    if (view == done) {
      view = null;
    }
  }

  private synchronized @Nullable View currentView() {
    return view;
  }

  private void change(Runnable section) {
    synchronized (this) {
      section.run();
    }
    advance();
  }
}
