/** Keeps what this process knows of the keys that it watches fresh. Not API. */
@NullMarked
package io.rollcall.redis.internal.watch;

import org.jspecify.annotations.NullMarked;
