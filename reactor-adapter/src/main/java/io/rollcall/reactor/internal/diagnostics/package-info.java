/** Reads what has been traced: a snapshot, its deadlocks, and its text. Not API. */
@NullMarked
package io.rollcall.reactor.internal.diagnostics;

import org.jspecify.annotations.NullMarked;
