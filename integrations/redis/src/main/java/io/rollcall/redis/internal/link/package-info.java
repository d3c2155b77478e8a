/**
 * Gets a command to the server that owns its key. Not API. A {@link Link} asks a topology for the
 * server, and sends on one of the lines of that server's {@link Node}.
 */
@NullMarked
package io.rollcall.redis.internal.link;

import org.jspecify.annotations.NullMarked;
