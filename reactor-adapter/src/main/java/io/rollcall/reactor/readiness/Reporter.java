package io.rollcall.reactor.readiness;

import io.rollcall.reactor.readiness.CheckState.Status;
import java.time.Duration;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Where one start of a check sends its findings. Once the check is stopped, they are ignored. */
interface Reporter {
  /**
   * Records a finding.
   *
   * @param stillTrue is asked under the board's lock, so it must be ours and quick
   */
  void report(
      Status status, @Nullable Throwable cause, @Nullable Duration took, BooleanSupplier stillTrue);

  default void up() {
    report(Status.READY, null, null, () -> true);
  }

  default void down(Throwable cause) {
    report(Status.NOT_READY, cause, null, () -> true);
  }
}
