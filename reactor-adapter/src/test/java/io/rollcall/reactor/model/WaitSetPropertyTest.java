package io.rollcall.reactor.model;

import static org.assertj.core.api.Assertions.assertThat;

import io.rollcall.AsyncSemaphore;
import io.rollcall.reactor.Firing;
import io.rollcall.reactor.WaitSet;
import io.rollcall.reactor.Waits;
import io.rollcall.reactor.testing.Recorder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tuple;
import org.junit.jupiter.api.Assertions;

/**
 * Random sequences on a wait set, against a sequential model. Each key has a semaphore of its own,
 * and each action lasts until the sequence ends it.
 */
class WaitSetPropertyTest {
  private static final int KEYS = 3;

  enum Verb {
    ADD,
    REMOVE,
    SIGNAL,
    REQUEST,
    END_ACTION,
    RESUBSCRIBE
  }

  record Step(Verb verb, int key) {}

  @Provide
  Arbitrary<List<Step>> sequences() {
    Arbitrary<Verb> verbs =
        Arbitraries.frequencyOf(
            Tuple.of(1, Arbitraries.of(Verb.class)),
            Tuple.of(1, Arbitraries.of(Verb.SIGNAL, Verb.REQUEST, Verb.END_ACTION)));
    return Combinators.combine(verbs, Arbitraries.integers().between(0, KEYS - 1))
        .as(Step::new)
        .list()
        .ofMaxSize(80);
  }

  @Property(seed = "20261220")
  void behavesAsTheModelDoes(@ForAll("sequences") List<Step> steps) {
    Assertions.assertTimeoutPreemptively(
        Duration.ofMinutes(1),
        () -> {
          var real = new Real();
          var model = new Model();
          for (Step step : steps) {
            real.perform(step);
            model.perform(step);
            real.compareWith(model);
          }
        });
  }

  private static final class Real {
    private final WaitSet<Integer> set = WaitSet.create();
    private final List<AsyncSemaphore> sources =
        Stream.generate(() -> new AsyncSemaphore(0)).limit(KEYS).toList();
    private final AsyncSemaphore actionEnds = new AsyncSemaphore(0);
    private Recorder<Firing<Integer>> loop = Recorder.withoutDemand(set.firings());

    void perform(Step step) {
      switch (step.verb()) {
        case ADD -> set.add(step.key(), sources.get(step.key()), Waits.await(actionEnds));
        case REMOVE -> set.remove(step.key());
        case SIGNAL -> sources.get(step.key()).release();
        case REQUEST -> loop.request(1);
        case END_ACTION -> actionEnds.release(actionEnds.waiterCount());
        case RESUBSCRIBE -> {
          loop.cancel();
          loop = Recorder.withoutDemand(set.firings());
        }
      }
    }

    void compareWith(Model model) {
      assertThat(loop.values()).extracting(Firing::key).isEqualTo(model.fired);
      assertThat(set.keys()).containsExactlyElementsOf(model.keys);
      assertThat(set.desiredCounter()).isEqualTo(model.desired);
      assertThat(set.activeCounter()).isEqualTo(model.active);
      for (int key = 0; key < KEYS; key++) {
        assertThat(sources.get(key).availablePermits())
            .isEqualTo(model.unfired[key] - (model.ready.contains(key) ? 1 : 0));
      }
    }
  }

  private static final class Model {
    private final Set<Integer> keys = new LinkedHashSet<>();
    private final Set<Integer> watched = new LinkedHashSet<>();

    /** The order of turns. It outlives a subscriber, and a key in it always has a signal. */
    private final Set<Integer> ready = new LinkedHashSet<>();

    private final List<Integer> fired = new ArrayList<>();
    private final int[] unfired = new int[KEYS];
    private Integer running;
    private long demand;
    private long desired;
    private long active;

    void perform(Step step) {
      switch (step.verb()) {
        case ADD, REMOVE -> change(step.key(), step.verb() == Verb.ADD);
        case SIGNAL -> unfired[step.key()]++;
        case REQUEST -> demand++;
        case END_ACTION -> endAction();
        case RESUBSCRIBE -> {
          running = null;
          demand = 0;
          fired.clear();
          watched.addAll(keys);
        }
      }
      keys.stream().filter(key -> watched.contains(key) && unfired[key] > 0).forEach(ready::add);
      if (running == null) {
        active = desired;
        fireIfPossible();
      }
    }

    private void change(int key, boolean add) {
      desired++;
      ready.remove(key);
      if (add) {
        keys.add(key);
        watched.add(key);
      } else {
        keys.remove(key);
      }
    }

    private void endAction() {
      if (running != null) {
        fired.add(running);
        watched.add(running);
        running = null;
      }
    }

    private void fireIfPossible() {
      if (demand > 0 && !ready.isEmpty()) {
        running = ready.iterator().next();
        ready.remove(running);
        watched.remove(running);
        unfired[running]--;
        demand--;
      }
    }
  }
}
