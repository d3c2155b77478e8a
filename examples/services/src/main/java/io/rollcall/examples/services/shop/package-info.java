/** A WebFlux service whose readiness follows real dependencies. */
@NullMarked
package io.rollcall.examples.services.shop;

import org.jspecify.annotations.NullMarked;
