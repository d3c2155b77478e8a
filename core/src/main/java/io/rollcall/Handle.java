package io.rollcall;

import io.rollcall.engine.Waitable;

/**
 * Anything that can be waited on. A handle is opaque: pass it to {@link FutureWaits}, or to the
 * waits of the Reactor adapter. Its protected side is not API, so do not extend it.
 *
 * <p>Every handle is thread-safe and keeps these rules.
 *
 * <ul>
 *   <li><b>Order.</b> Waiters are served first come, first served. Neither a newcomer nor a {@code
 *       try} method overtakes one that is queued, except that a mutex's owner re-enters at once.
 *   <li><b>Thread.</b> Waiters resume on the signaling thread, with no lock held. A signal given
 *       inside a resumed waiter takes effect at once, but its own waiters resume only after that
 *       waiter returns, which keeps the stack bounded. So <b>never block in a resumed waiter</b>.
 *       If one throws, the exception goes to the thread's uncaught-exception handler, not to the
 *       signaler, and the others still resume.
 *   <li><b>Cancellation.</b> A wait that was cancelled or timed out has left the handle and takes
 *       no later signal.
 *   <li><b>Visibility.</b> What a thread did before it signaled happens-before what the waiter does
 *       on resuming.
 * </ul>
 *
 * <p>A null or out-of-range argument throws at the call and changes nothing.
 */
public abstract class Handle extends Waitable {
  /** For Rollcall's own handles. */
  protected Handle() {}
}
