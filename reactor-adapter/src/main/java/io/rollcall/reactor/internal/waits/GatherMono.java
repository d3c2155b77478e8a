package io.rollcall.reactor.internal.waits;

import io.rollcall.reactor.Outcome;
import io.rollcall.reactor.internal.NamedMono;
import io.rollcall.reactor.internal.trace.Sites;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;

/** The forms of a gather that have one result. */
public final class GatherMono<R> extends NamedMono<R> implements Gathering.Form {
  private final @Nullable String site = Sites.here();
  private final String name;
  private final Function<CoreSubscriber<? super R>, Gathering<?, ?, ?>> subscriptions;

  private GatherMono(
      String name, Function<CoreSubscriber<? super R>, Gathering<?, ?, ?>> subscriptions) {
    this.name = name;
    this.subscriptions = subscriptions;
  }

  public static <K, T> Mono<Map<K, Outcome<T>>> settled(String name, Plan<K, T> plan) {
    return new GatherMono<Map<K, Outcome<T>>>(name, actual -> new Settling<>(actual, plan))
        .assembled();
  }

  public static <K, T> Mono<Map<K, T>> values(
      String name, Plan<K, T> plan, int needed, Function<Shortfall, Throwable> error) {
    return quorum(name, plan, new Quorum.Goal<>(needed, values -> values, error));
  }

  public static <K, T> Mono<Map.Entry<K, T>> first(
      String name, Plan<K, T> plan, Function<Shortfall, Throwable> error) {
    return quorum(name, plan, new Quorum.Goal<>(1, GatherMono::onlyEntry, error));
  }

  public static <K, T> Mono<Void> successes(
      String name, Plan<K, T> plan, int needed, Function<Shortfall, Throwable> error) {
    return quorum(name, plan, new Quorum.Goal<K, T, Void>(needed, null, error));
  }

  @Override
  public void subscribe(CoreSubscriber<? super R> actual) {
    subscriptions.apply(actual).open(this);
  }

  @Override
  public @Nullable String site() {
    return site;
  }

  @Override
  public String stepName() {
    return name;
  }

  private static <K, T, R> Mono<R> quorum(String name, Plan<K, T> plan, Quorum.Goal<K, T, R> goal) {
    return new GatherMono<R>(name, actual -> new Quorum<>(actual, plan, goal)).assembled();
  }

  private static <K, T> Map.Entry<K, T> onlyEntry(Map<K, T> values) {
    return values.entrySet().iterator().next();
  }
}
