package io.rollcall.reactor.internal.trace;

import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A scope's place among the locks.
 *
 * @param wanted what it is queued at
 * @param arrival orders it in that queue, and tells this wait from the scope's next
 * @param held the innermost of the locks that cannot be released before it goes on
 */
public record Contention(Gate wanted, long arrival, @Nullable Held held) {
  /**
   * A lock, or the turnstile at which the scopes nested in one hold of it contend.
   *
   * @param source with the key, tells it from all others
   */
  public record Gate(Object source, @Nullable Object key, boolean shared, Supplier<String> name) {}

  /** A link in a chain of held locks, innermost first. */
  public interface Held {
    /** Returns those that it still has. */
    List<Gate> gates();

    @Nullable Held outer();
  }
}
