/**
 * Things to wait on without blocking a thread. {@link io.rollcall.Handle} has the rules that they
 * share, and {@link io.rollcall.FutureWaits} waits on them without Reactor.
 */
@NullMarked
package io.rollcall;

import org.jspecify.annotations.NullMarked;
