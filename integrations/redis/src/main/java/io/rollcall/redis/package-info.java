/**
 * Signals that a fleet of processes shares through Redis. Start at {@link io.rollcall.redis.Fleet}.
 */
@NullMarked
package io.rollcall.redis;

import org.jspecify.annotations.NullMarked;
