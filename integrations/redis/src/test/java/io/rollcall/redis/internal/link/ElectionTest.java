package io.rollcall.redis.internal.link;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import reactor.test.scheduler.VirtualTimeScheduler;

class ElectionTest {
  private static final Opinion OLD = new Opinion("a", 1, 0, false);
  private static final Opinion NEW = new Opinion("b", 1, 5, false);

  private final VirtualTimeScheduler clock = VirtualTimeScheduler.getOrSet();
  private final Election election = new Election();

  @AfterEach
  void restoreTheSchedulers() {
    VirtualTimeScheduler.reset();
  }

  @Test
  void theLatestEpochOutlivesItsSentinelUntilItsMasterFails() {
    assertThat(election.count(List.of(OLD, NEW, OLD))).isTrue();

    assertThat(election.count(List.of(OLD))).isFalse();
    assertThat(election.count(List.of())).isFalse();
    assertThat(election.master()).isEqualTo(NEW);

    election.doubtMaster();
    assertThat(election.count(List.of(OLD))).isTrue();
  }

  @Test
  void withoutEpochsItSwitchesWhenNoneNamesTheMasterAnyMore() {
    Opinion other = new Opinion("b", 1, 0, false);
    election.count(List.of(OLD));

    assertThat(election.count(List.of(other, OLD, other))).isFalse();
    assertThat(election.count(List.of(other))).isTrue();
  }

  @Test
  void aFailoverPausesUntilTheSwitchButOneThatIsStuckNotForEver() {
    List<Opinion> begun = List.of(OLD, new Opinion("a", 1, 0, true));
    election.count(begun);
    assertThat(election.isPaused()).isTrue();

    clock.advanceTimeBy(ofSeconds(5));
    election.count(begun);
    assertThat(election.isPaused()).isFalse();

    election.count(List.of(OLD));
    election.count(begun);
    assertThat(election.isPaused()).isTrue();
    election.count(List.of(NEW, begun.get(1)));
    assertThat(election.isPaused()).isFalse();
  }
}
