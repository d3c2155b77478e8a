package io.rollcall.reactor;

import static java.util.Objects.requireNonNull;

import io.rollcall.engine.Resumable;
import io.rollcall.engine.SpinLock;
import io.rollcall.waitset.Member;
import io.rollcall.waitset.SetMachine;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscription;
import reactor.core.Exceptions;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/** A wait set's member whose source is a publisher, which it asks for one element at a time. */
final class PublisherMember<K, T> extends Member<K, Mono<?>> {
  private final Publisher<T> source;
  private final Function<? super T, ? extends Mono<?>> action;

  /** The subscription on behalf of the set's current subscriber. Confined to the loop. */
  private @Nullable Inlet inlet;

  PublisherMember(
      SetMachine<K, Mono<?>> set,
      K key,
      Publisher<T> source,
      Function<? super T, ? extends Mono<?>> action) {
    super(set, requireNonNull(key, "key"));
    this.source = requireNonNull(source, "source");
    this.action = requireNonNull(action, "action");
  }

  @Override
  protected boolean repeats() {
    return true;
  }

  @Override
  protected void watch(Object context) {
    if (inlet == null) {
      inlet = new Inlet((Context) context);
      inlet.subscribeTo(source);
    } else {
      inlet.requestNext();
    }
  }

  @Override
  protected Mono<?> take() {
    T element = requireNonNull(inlet).takeElement();
    return Mono.defer(() -> requireNonNull(action.apply(element), "the action returned null"));
  }

  @Override
  protected @Nullable Resumable unwatch() {
    Inlet closing = requireNonNull(inlet);
    inlet = null;
    closing.close();
    return null;
  }

  /**
   * Holds the one element that has not been fired. The source's end waits behind that element.
   * Reports are made under the lock, so that none can come after {@link #close}.
   */
  private final class Inlet extends SpinLock implements GuardedSubscriber<T> {
    private final Context context;
    private final Upstream upstream = new Upstream();

    // Guarded by the lock.
    private @Nullable T element;
    private @Nullable Throwable error;
    private boolean ended;
    private boolean closed;

    Inlet(Context context) {
      this.context = context;
    }

    @Override
    public Context currentContext() {
      return context;
    }

    @Override
    public void onSubscribe(Subscription subscription) {
      if (upstream.accept(subscription)) {
        subscription.request(1);
      }
    }

    @Override
    public void onNext(T next) {
      lock();
      boolean open = !closed && !ended;
      boolean stored = open && element == null;
      if (stored) {
        element = next;
        report(null);
      }
      unlock();
      if (stored) {
        wake();
        return;
      }
      Operators.onDiscard(next, context);
      if (open) {
        onThrown(Exceptions.failWithOverflow("the source emitted more than was requested"));
      }
    }

    @Override
    public void onError(Throwable failure) {
      if (!end(failure)) {
        ReactorSupport.debug("A source failed when it was no longer awaited", failure);
      }
    }

    @Override
    public void onThrown(Throwable thrown) {
      upstream.cancel();
      onError(thrown);
    }

    @Override
    public void onComplete() {
      end(null);
    }

    void requestNext() {
      try {
        upstream.request(1);
      } catch (Throwable thrown) {
        onThrown(thrown);
      }
    }

    T takeElement() {
      lock();
      T taken = element;
      element = null;
      unlockAndPassOnEnd();
      return requireNonNull(taken);
    }

    void close() {
      lock();
      T unfired = element;
      element = null;
      closed = true;
      unlock();
      Operators.onDiscard(unfired, context);
      upstream.cancel();
    }

    private boolean end(@Nullable Throwable failure) {
      upstream.release();
      lock();
      if (closed || ended) {
        unlock();
        return false;
      }
      ended = true;
      error = failure;
      unlockAndPassOnEnd();
      return true;
    }

    /** Once the source has ended and no element waits, fires its error or else leaves the set. */
    private void unlockAndPassOnEnd() {
      boolean due = ended && element == null;
      boolean failed = due && error != null;
      if (failed) {
        report(error);
      }
      unlock();
      if (failed) {
        wake();
      } else if (due) {
        leave();
      }
    }
  }
}
