/** Rollcall for Project Reactor. Start at {@link io.rollcall.reactor.Waits}. */
@NullMarked
package io.rollcall.reactor;

import org.jspecify.annotations.NullMarked;
