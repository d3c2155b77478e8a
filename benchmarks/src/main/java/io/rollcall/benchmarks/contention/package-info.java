/**
 * Many threads on one lock. What matters here is the worst case and whom it strikes, which JMH's
 * averages do not show, so these have a harness of their own.
 */
@NullMarked
package io.rollcall.benchmarks.contention;

import org.jspecify.annotations.NullMarked;
