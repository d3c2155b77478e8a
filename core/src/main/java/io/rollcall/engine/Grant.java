package io.rollcall.engine;

import org.jspecify.annotations.Nullable;

/** What has been taken from a handle. */
public interface Grant {
  /** Gives it back, and returns the waiters that this let through. Call it once. */
  @Nullable Resumable giveBack();
}
