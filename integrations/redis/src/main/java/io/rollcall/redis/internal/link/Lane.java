package io.rollcall.redis.internal.link;

/** Each kind of command has a share of what may be in flight, so none waits behind another. */
public enum Lane {
  /** What users ask for directly. */
  CALLS,
  LEASES,
  /** What keeps the watched names fresh. */
  READS
}
