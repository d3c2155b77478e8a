package io.rollcall.reactor.internal.waits;

import io.rollcall.reactor.Outcome;
import io.rollcall.reactor.internal.NamedFlux;
import io.rollcall.reactor.internal.trace.Sites;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;

/** The form of a gather that emits each outcome as it comes. */
public final class OutcomeFlux<K, T> extends NamedFlux<Map.Entry<K, Outcome<T>>>
    implements Gathering.Form {
  private final @Nullable String site = Sites.here();
  private final Plan<K, T> plan;

  private OutcomeFlux(Plan<K, T> plan) {
    this.plan = plan;
  }

  public static <K, T> Flux<Map.Entry<K, Outcome<T>>> of(Plan<K, T> plan) {
    return new OutcomeFlux<>(plan).assembled();
  }

  @Override
  public void subscribe(CoreSubscriber<? super Map.Entry<K, Outcome<T>>> actual) {
    new Streaming<>(actual, plan).open(this);
  }

  @Override
  public @Nullable String site() {
    return site;
  }

  @Override
  public String stepName() {
    return "Gather.asSettled";
  }
}
