package io.rollcall.engine;

import org.jspecify.annotations.Nullable;

/**
 * Something for the {@link Trampoline} to resume, and the link to the next. A queue hands these out
 * as a stack, newest first, and whoever holds that stack must see it resumed.
 */
public abstract class Resumable {
  /** Guarded by the queue's lock while a waiter is queued; then confined to the resuming thread. */
  @Nullable Resumable next;

  Resumable() {}

  abstract void resume();

  /** Joins two stacks into one that resumes the older first. */
  public static @Nullable Resumable concat(@Nullable Resumable older, @Nullable Resumable newer) {
    if (older == null || newer == null) {
      return older == null ? newer : older;
    }
    Resumable bottom = newer;
    while (bottom.next != null) {
      bottom = bottom.next;
    }
    bottom.next = older;
    return newer;
  }
}
