/** Mutable sources count their changes under this key, so that caches can tell when they are stale. */
export const REVISION = Symbol.for('nestjs-geda.revision');

export function revisionOf(source: object | undefined): number | undefined {
  return (source as { [REVISION]?: number } | undefined)?.[REVISION];
}
