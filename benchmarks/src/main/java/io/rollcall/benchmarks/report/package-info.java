/** Runs the benchmarks, and turns JMH's results into a table and a chart. */
@NullMarked
package io.rollcall.benchmarks.report;

import org.jspecify.annotations.NullMarked;
