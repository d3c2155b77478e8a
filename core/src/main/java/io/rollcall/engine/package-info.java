/**
 * The waiter engine under every handle and every wait. <b>Not public API:</b> it is exported to the
 * Reactor adapter alone, and may change in any release.
 *
 * <p>Read {@link io.rollcall.engine.WaitQueue} first, then {@link io.rollcall.engine.Wait}.
 */
@NullMarked
package io.rollcall.engine;

import org.jspecify.annotations.NullMarked;
