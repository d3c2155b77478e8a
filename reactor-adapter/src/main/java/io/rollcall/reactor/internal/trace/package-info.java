/**
 * What waits and scopes write down while diagnostics are enabled. Every family may use it. Not API.
 */
@NullMarked
package io.rollcall.reactor.internal.trace;

import org.jspecify.annotations.NullMarked;
