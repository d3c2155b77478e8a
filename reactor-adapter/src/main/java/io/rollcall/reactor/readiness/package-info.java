/** One live answer to "is this service ready, and if not, why". */
@NullMarked
package io.rollcall.reactor.readiness;

import org.jspecify.annotations.NullMarked;
