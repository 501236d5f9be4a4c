/** A mutable source that counts its changes, so that caches can tell when they are stale. Users' own do not. */
export interface Revised {
  readonly cacheRevision?: number;
}
