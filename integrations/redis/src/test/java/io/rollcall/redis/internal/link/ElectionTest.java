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
  private static final Opinion BEGUN = new Opinion("a", 1, 0, true);

  private final VirtualTimeScheduler clock = VirtualTimeScheduler.getOrSet();
  private final Election election = new Election();
  private final List<Voter> voters = List.of(new Voter(), new Voter());

  @AfterEach
  void restoreTheSchedulers() {
    VirtualTimeScheduler.reset();
  }

  @Test
  void theLatestEpochOutlivesItsSentinelAndAStallOfItsMaster() {
    say(0, OLD);
    say(1, NEW);

    fallSilent(1);
    clock.advanceTimeBy(ofSeconds(59));
    election.masterFailed(voters);
    say(0, OLD);
    assertThat(election.master()).isEqualTo(NEW);

    clock.advanceTimeBy(ofSeconds(1));
    say(0, OLD);
    assertThat(election.master()).isEqualTo(NEW);
    election.masterFailed(voters);
    say(0, OLD);
    assertThat(election.master()).isEqualTo(OLD);
  }

  @Test
  void sentinelsThatStartAnewAreFollowedOnceNoneOfTheOldOnesAnswers() {
    say(0, NEW);
    say(1, NEW);

    fallSilent(0);
    say(0, OLD);
    assertThat(election.master()).isEqualTo(NEW);

    fallSilent(1);
    assertThat(election.master()).isEqualTo(OLD);
  }

  @Test
  void oneThatRestartsWithAFormerMasterIsBelievedOnlyAfterAMinute() {
    say(0, OLD);
    say(0, NEW);
    fallSilent(1);

    clock.advanceTimeBy(ofSeconds(59));
    say(0, OLD);
    assertThat(election.master()).isEqualTo(NEW);

    clock.advanceTimeBy(ofSeconds(1));
    say(0, OLD);
    assertThat(election.master()).isEqualTo(OLD);
  }

  @Test
  void allThatRestartWithAFormerMasterAreBelievedAsSoonAsThePresentOneFails() {
    say(0, OLD);
    say(0, NEW);
    say(0, OLD);
    say(1, OLD);
    assertThat(election.master()).isEqualTo(NEW);

    election.masterFailed(voters);
    say(1, OLD);

    assertThat(election.master()).isEqualTo(OLD);
  }

  @Test
  void oneThatIsNotInTheUriCanVouchForTheMasterButNameNone() {
    List<Voter> listed = voters.subList(0, 1);
    say(0, NEW);
    say(1, NEW);

    voters.get(0).answered(OLD, Voter.tick());
    assertThat(election.count(listed, voters)).isFalse();

    voters.get(0).answered(NEW, Voter.tick());
    voters.get(1).answered(new Opinion("stranger", 1, 99, false), Voter.tick());
    assertThat(election.count(listed, voters)).isFalse();
  }

  @Test
  void withoutEpochsItSwitchesWhenNoneNamesTheMasterAnyMore() {
    Opinion other = new Opinion("b", 1, 0, false);
    say(0, OLD);

    say(1, other);
    assertThat(election.master()).isEqualTo(OLD);
    say(0, other);
    assertThat(election.master()).isEqualTo(other);
  }

  @Test
  void aFailoverPausesUntilTheSwitchThoughItsSentinelMissesAQuestionOrItsEpochLags() {
    say(0, OLD);
    say(1, BEGUN);
    assertThat(election.isPaused(voters)).isTrue();

    fallSilent(1);
    assertThat(election.isPaused(voters)).isTrue();
    say(1, new Opinion("b", 1, 0, false));
    assertThat(election.isPaused(voters)).isTrue();
    say(1, NEW);
    assertThat(election.isPaused(voters)).isFalse();
  }

  @Test
  void aStuckFailoverStopsPausingAndEachLaterOneHasAPauseOfItsOwn() {
    say(0, BEGUN);
    clock.advanceTimeBy(ofSeconds(5));
    say(0, BEGUN);
    assertThat(election.isPaused(voters)).isFalse();

    say(1, BEGUN);
    assertThat(election.isPaused(voters)).isTrue();
    clock.advanceTimeBy(ofSeconds(5));
    assertThat(election.isPaused(voters)).isFalse();
    voters.get(0).announcedFailover();
    assertThat(election.isPaused(voters)).isTrue();
  }

  @Test
  void onlyAQuestionThatWasPutAfterTheEventCanShowThatAFailoverWasGivenUp() {
    say(0, OLD);
    long earlier = Voter.tick();
    voters.get(0).announcedFailover();

    voters.get(0).answered(OLD, earlier);
    assertThat(election.isPaused(voters)).isTrue();
    say(0, OLD);
    assertThat(election.isPaused(voters)).isFalse();
  }

  private void say(int voter, Opinion opinion) {
    voters.get(voter).answered(opinion, Voter.tick());
    election.count(voters, voters);
  }

  private void fallSilent(int voter) {
    voters.get(voter).fellSilent();
    election.count(voters, voters);
  }
}
