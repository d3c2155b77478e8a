package io.rollcall.reactor.internal.scopes;

import io.rollcall.reactor.internal.Log;
import reactor.core.CoreSubscriber;
import reactor.core.Scannable;
import reactor.core.Scannable.Attr;

/** What the operators after a scope give away about themselves. */
final class Downstream {
  /** Nothing says that a chain of other people's subscribers has an end. */
  private static final int MOST_STEPS = 10_000;

  private Downstream() {}

  /**
   * Returns whether one of them has been cancelled or has failed, and so may be cancelling its
   * sources one by one. This is only a hint: a clean-up that must run looks the same.
   */
  static boolean isLeaving(CoreSubscriber<?> subscriber) {
    try {
      Object step = subscriber;
      for (int i = 0; i < MOST_STEPS && step instanceof Scannable operator; i++) {
        if (step instanceof Scope<?> outer && outer.settings.finishOnCancel) {
          return false; // No cancellation comes in past that.
        }
        if (isBroken(operator) || hasEndedEarly(operator)) {
          return true;
        }
        step = operator.scanUnsafe(Attr.ACTUAL);
      }
    } catch (Throwable thrown) {
      Log.debug("A subscriber could not be scanned", thrown);
    }
    return false;
  }

  private static boolean isBroken(Scannable operator) {
    return Boolean.TRUE.equals(operator.scanUnsafe(Attr.CANCELLED))
        || operator.scanUnsafe(Attr.ERROR) != null;
  }

  /**
   * After a sibling's error, {@code Mono.when} and {@code Mono.zip} say only that they have
   * terminated. So does a healthy {@code flatMap} whose upstream is done, but their sources tell.
   * They cancel those in order, so one of the first two shows it.
   */
  private static boolean hasEndedEarly(Scannable operator) {
    return Boolean.TRUE.equals(operator.scanUnsafe(Attr.TERMINATED))
        && operator.inners().limit(2).anyMatch(Downstream::isBroken);
  }
}
