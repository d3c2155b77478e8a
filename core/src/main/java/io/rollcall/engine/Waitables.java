package io.rollcall.engine;

import org.jspecify.annotations.Nullable;

/**
 * Calls the methods of {@link Waitable} from other packages. They are protected there so that no
 * handle shows them to users.
 */
public final class Waitables {
  private Waitables() {}

  public static Waiter<?> join(Waitable handle, Claimant claimant, boolean probe) {
    return handle.join(claimant, probe);
  }

  public static boolean consumes(Waitable handle) {
    return handle.consumes();
  }

  public static @Nullable Waitable recurrence(Waitable handle) {
    return handle.recurrence();
  }

  public static @Nullable Waitable opposite(Waitable handle) {
    return handle.opposite();
  }
}
