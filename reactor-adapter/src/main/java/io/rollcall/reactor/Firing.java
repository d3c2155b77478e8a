package io.rollcall.reactor;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * Says that a source of a {@link WaitSet} has fired, and that its action, if it has one, has ended.
 *
 * @param key the source's key
 * @param failure why the source or its action failed, or null if neither did
 * @param <K> the type of the key
 */
@SuppressWarnings("exports") // JSpecify is optional, so users are not made to have it.
public record Firing<K>(K key, @Nullable Throwable failure) {
  /** Checks that the key is not null. */
  public Firing {
    requireNonNull(key, "key");
  }
}
