package io.rollcall.benchmarks;

import org.openjdk.jmh.annotations.Param;

/** A small fan-in in which each deadline has to wake an idle timer thread. */
public class WaitForAllIdleTimer extends FanIn {
  @Param("8")
  int size;

  @Override
  int size() {
    return size;
  }
}
