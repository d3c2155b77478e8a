package io.rollcall.redis;

import io.rollcall.redis.internal.link.Query;
import io.rollcall.redis.internal.watch.View;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The number of a service's instances, as this process knows it. */
final class PresenceView extends View<Leases.Live> {
  @Override
  protected Query<Leases.Live> query() {
    return Leases.COUNTS;
  }

  @Override
  protected boolean isFinal(Leases.Live live) {
    return false;
  }

  @Override
  protected @Nullable Duration goodFor(Leases.Live live) {
    return live.firstExpiry();
  }
}
