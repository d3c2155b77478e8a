/** The machinery of {@code Locks}. Read {@code Scope} first. <b>Not public API.</b> */
@CheckReturnValue
@NullMarked
package io.rollcall.reactor.internal.scopes;

import com.google.errorprone.annotations.CheckReturnValue;
import org.jspecify.annotations.NullMarked;
