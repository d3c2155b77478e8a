/** Short programs to copy. Each has a {@code main} method, and a test that runs it. */
@NullMarked
package io.rollcall.examples;

import org.jspecify.annotations.NullMarked;
