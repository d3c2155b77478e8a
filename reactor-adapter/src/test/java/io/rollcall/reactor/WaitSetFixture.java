package io.rollcall.reactor;

import io.rollcall.AutoResetEvent;
import io.rollcall.reactor.testing.Recorder;
import java.util.List;

/** What the wait set's tests share. */
abstract class WaitSetFixture {
  final WaitSet<String> set = WaitSet.create();
  final AutoResetEvent a = new AutoResetEvent();
  final AutoResetEvent b = new AutoResetEvent();

  static List<String> keysOf(Recorder<Firing<String>> loop) {
    return loop.values().stream().map(Firing::key).toList();
  }
}
