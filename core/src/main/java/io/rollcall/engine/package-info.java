/**
 * The waiter engine under every handle and every wait. <b>Not public API:</b> it is exported to the
 * Reactor adapter alone, and may change in any release.
 *
 * <p>Read {@link io.rollcall.engine.WaitQueue} first, then {@link io.rollcall.engine.Wait}, then
 * {@link io.rollcall.engine.Trampoline}. No result in this package may be ignored, so the linter
 * refuses code that drops a stack of waiters.
 */
@CheckReturnValue
@NullMarked
package io.rollcall.engine;

import com.google.errorprone.annotations.CheckReturnValue;
import org.jspecify.annotations.NullMarked;
