package io.rollcall.redis.internal.link;

import java.time.Duration;

/**
 * What a link needs to know of its fleet.
 *
 * @param keysShareSlot whether a cluster keeps all of the fleet's keys in one slot
 */
public record Settings(Duration refresh, Duration timeout, boolean keysShareSlot) {}
