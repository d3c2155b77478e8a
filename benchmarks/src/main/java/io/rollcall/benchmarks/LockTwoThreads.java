package io.rollcall.benchmarks;

import org.openjdk.jmh.annotations.Threads;

/** Two threads take one lock in a loop. */
@Threads(2)
public class LockTwoThreads extends Lock {}
