/**
 * What the families of machinery below this package share. They do not import each other. <b>Not
 * public API.</b>
 */
@CheckReturnValue
@NullMarked
package io.rollcall.reactor.internal;

import com.google.errorprone.annotations.CheckReturnValue;
import org.jspecify.annotations.NullMarked;
