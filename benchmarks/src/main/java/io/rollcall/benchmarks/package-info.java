/**
 * Rollcall beside its rivals. In each class, {@code rollcall} is ours, and every other benchmark is
 * a rival that does the same work. Each checks its result.
 */
@NullMarked
package io.rollcall.benchmarks;

import org.jspecify.annotations.NullMarked;
