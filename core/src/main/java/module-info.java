/** Handles to wait on, and waits on them for callers without Reactor. */
@SuppressWarnings("module") // The adapter is compiled after this module.
module io.rollcall {
  requires static com.google.errorprone.annotations;
  requires static org.jspecify;

  exports io.rollcall;
  exports io.rollcall.engine to
      io.rollcall.reactor;
  exports io.rollcall.waitset to
      io.rollcall.reactor;
}
