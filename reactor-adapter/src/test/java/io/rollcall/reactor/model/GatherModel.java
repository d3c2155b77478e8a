package io.rollcall.reactor.model;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A gather as one loop over time, with no threads and no callbacks. */
final class GatherModel {
  enum End {
    VALUE,
    EMPTY,
    ERROR,
    NEVER
  }

  /** A source that ends that long after it starts. With 0, it ends inside its subscription. */
  record Source(End end, long latency) {}

  static final long NOT_AT_ALL = Long.MAX_VALUE / 4;

  /** When each source that started did so. */
  final List<Long> starts = new ArrayList<>();

  /** The sources that ended in time, in that order. */
  final List<Integer> ended = new ArrayList<>();

  long now;

  private final List<Source> sources;
  private final Predicate<End> succeeds;
  private final int needed;

  /** How many were started only because the delay had passed. */
  private int spare;

  /** Runs it until it is decided or the time is up. */
  GatherModel(
      List<Source> sources, Predicate<End> succeeds, int needed, int cap, long hedge, long until) {
    this.sources = sources;
    this.succeeds = succeeds;
    this.needed = needed;
    while (!isDecided() && now < until) {
      int started = starts.size();
      boolean room = started < sources.size() && started - ended.size() < cap;
      long hedgeDue = started == 0 ? 0 : starts.get(started - 1) + hedge;
      if (room && (owed(hedge) > 0 || hedgeDue <= now)) {
        spare += owed(hedge) > 0 ? 0 : 1;
        starts.add(now);
        if (endOf(started) == now) {
          ended.add(started);
        }
        continue;
      }
      int next = running().min(Comparator.comparing(this::endOf)).orElse(-1);
      long nextEnd = next < 0 ? NOT_AT_ALL : endOf(next);
      now = Math.min(until, Math.min(nextEnd, room ? hedgeDue : NOT_AT_ALL));
      if (now == nextEnd && now < until) {
        ended.add(next);
      }
    }
  }

  boolean isDecided() {
    return successes().size() >= needed || failures().size() > sources.size() - needed;
  }

  List<Integer> successes() {
    return ended.stream().filter(i -> succeeds.test(sources.get(i).end())).toList();
  }

  List<Integer> failures() {
    return ended.stream().filter(i -> !succeeds.test(sources.get(i).end())).toList();
  }

  Stream<Integer> running() {
    return IntStream.range(0, starts.size()).boxed().filter(i -> !ended.contains(i));
  }

  long endOf(int index) {
    Source source = sources.get(index);
    return source.end() == End.NEVER ? NOT_AT_ALL : starts.get(index) + source.latency();
  }

  private int owed(long hedge) {
    return (hedge == 0 ? sources.size() : needed + failures().size()) + spare - starts.size();
  }
}
