/** The machinery of {@code Probes}. <b>Not public API.</b> */
@NullMarked
package io.rollcall.reactor.internal.probes;

import org.jspecify.annotations.NullMarked;
