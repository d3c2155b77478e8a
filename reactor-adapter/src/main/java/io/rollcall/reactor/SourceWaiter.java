package io.rollcall.reactor;

import io.rollcall.engine.Claimant;
import io.rollcall.engine.ExternalWaiter;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscription;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/** One wait's subscription to a publisher. The publisher's first signal ends it. */
class SourceWaiter<T> extends ExternalWaiter implements GuardedSubscriber<T> {
  private final Publisher<? extends T> source;
  private final boolean needsElement;
  private final Upstream upstream = new Upstream();

  /** Written before the source is subscribed. */
  private Context context = Context.empty();

  /** Confined to the source's signals, which are serial. */
  private boolean done;

  SourceWaiter(Publisher<? extends T> source, boolean needsElement, Claimant claimant) {
    super(claimant);
    this.source = source;
    this.needsElement = needsElement;
  }

  /** Ends the wait on this source with its first signal. Returns whether that was in time. */
  boolean settle(@Nullable T value, @Nullable Throwable failure) {
    discard(value);
    return end(failure);
  }

  final void discard(@Nullable T value) {
    Operators.onDiscard(value, context);
  }

  @Override
  public final void start(@Nullable Object context) {
    if (context instanceof Context given) {
      this.context = given;
    }
    subscribeTo(source);
  }

  @Override
  public final Context currentContext() {
    return context;
  }

  @Override
  public final void onSubscribe(Subscription subscription) {
    if (upstream.accept(subscription)) {
      subscription.request(1);
    }
  }

  @Override
  public final void onNext(T value) {
    if (done) {
      discard(value);
      return;
    }
    done = true;
    if (source instanceof Mono) {
      upstream.release();
    } else {
      upstream.cancel();
    }
    settle(value, null);
  }

  @Override
  public final void onComplete() {
    if (!done) {
      terminate(needsElement ? new NoSuchElementException("source completed empty") : null);
    }
  }

  @Override
  public final void onError(Throwable failure) {
    if (done || !terminate(failure)) {
      ReactorSupport.debug("A source failed when it was no longer awaited", failure);
    }
  }

  @Override
  public final void onThrown(Throwable thrown) {
    upstream.cancel();
    onError(thrown);
  }

  @Override
  protected void cleanUp() {
    upstream.cancel();
  }

  private boolean terminate(@Nullable Throwable failure) {
    done = true;
    upstream.release();
    return settle(null, failure);
  }
}
