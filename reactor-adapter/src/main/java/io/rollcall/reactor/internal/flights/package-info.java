/** The loads that the callers of a {@code SingleFlight} share. Not API. */
@NullMarked
package io.rollcall.reactor.internal.flights;

import org.jspecify.annotations.NullMarked;
