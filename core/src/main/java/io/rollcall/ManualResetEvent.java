package io.rollcall;

import io.rollcall.engine.Claimant;
import io.rollcall.engine.Waitable;
import io.rollcall.engine.Waiter;

/** A gate that lets every wait through from {@link #set} until {@link #reset}. */
public final class ManualResetEvent extends Handle {
  // Both guarded by the lock.
  private boolean set;
  private long timesSet;

  /** Creates an event that is not set. */
  public ManualResetEvent() {}

  /** Creates an event in the given state. */
  public ManualResetEvent(boolean set) {
    this.set = set;
  }

  /**
   * Opens the gate. This releases exactly the waiters present at this moment, even if {@link
   * #reset} follows at once.
   */
  public void set() {
    become(true);
  }

  /** Closes the gate to later waits. */
  public void reset() {
    become(false);
  }

  /** Returns whether the gate is open. */
  public boolean isSet() {
    return read(() -> set);
  }

  /** Returns the number of pending waits. */
  public int waiterCount() {
    return queueLength();
  }

  @Override
  public String toString() {
    return "ManualResetEvent[set=" + isSet() + ", waiters=" + waiterCount() + "]";
  }

  @Override
  protected Waiter<?> join(Claimant claimant, boolean probe) {
    return new UntilState(this, claimant, true).join(probe);
  }

  @Override
  protected Waitable recurrence() {
    return new Rises(read(() -> set ? timesSet - 1 : timesSet));
  }

  @Override
  protected Waitable opposite() {
    return new Handle() {
      @Override
      protected Waiter<?> join(Claimant claimant, boolean probe) {
        return new UntilState(ManualResetEvent.this, claimant, false).join(probe);
      }
    };
  }

  /** Nobody holds up anybody here, so only a change of state serves waiters. */
  @Override
  protected void serve() {}

  private void become(boolean state) {
    lock();
    try {
      if (set != state) {
        set = state;
        timesSet += state ? 1 : 0;
        settleEveryReadyWaiter();
      }
    } finally {
      unlockAndResume();
    }
  }

  private static final class UntilState extends Waiter<ManualResetEvent> {
    private final boolean wanted;

    UntilState(ManualResetEvent event, Claimant claimant, boolean wanted) {
      super(event, claimant);
      this.wanted = wanted;
    }

    @Override
    protected boolean isReady() {
      return queue.set == wanted;
    }

    @Override
    protected boolean mayOvertake() {
      return true;
    }
  }

  /** One observer's view: signaled if the event has become set since the observer last took it. */
  private final class Rises extends Waitable {
    /** Guarded by the event's lock. */
    private long seen;

    Rises(long seen) {
      this.seen = seen;
    }

    @Override
    protected Waiter<?> join(Claimant claimant, boolean probe) {
      return new Waiter<>(ManualResetEvent.this, claimant) {
        @Override
        protected boolean isReady() {
          return seen < timesSet;
        }

        @Override
        protected boolean mayOvertake() {
          return true;
        }

        @Override
        protected void take() {
          seen = timesSet;
        }

        @Override
        protected void putBack() {
          seen--;
        }
      }.join(probe);
    }
  }
}
