package io.rollcall.reactor.internal.waits;

import io.rollcall.reactor.Outcome;
import io.rollcall.reactor.internal.NamedFlux;
import java.util.Map;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;

/** The form of a gather that emits each outcome as it comes. */
public final class OutcomeFlux<K, T> extends NamedFlux<Map.Entry<K, Outcome<T>>> {
  private final Plan<K, T> plan;

  private OutcomeFlux(Plan<K, T> plan) {
    this.plan = plan;
  }

  public static <K, T> Flux<Map.Entry<K, Outcome<T>>> of(Plan<K, T> plan) {
    return new OutcomeFlux<>(plan).assembled();
  }

  @Override
  public void subscribe(CoreSubscriber<? super Map.Entry<K, Outcome<T>>> actual) {
    actual.onSubscribe(new Streaming<>(actual, plan));
  }

  @Override
  public String stepName() {
    return "Gather.asSettled";
  }
}
