/**
 * jcstress cases: what the model checks cannot see, since they assume sequential consistency. Any
 * outcome that a case does not list fails it.
 */
@NullMarked
package io.rollcall.stress;

import org.jspecify.annotations.NullMarked;
