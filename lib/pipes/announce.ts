import { faults } from '../errors/faults.js';
import { getOrCreate } from '../reflection/caches.js';
import { isRecordLike } from '../reflection/values.js';
import type { Pair } from './pair.js';
import type { Run } from './run.js';

/** Walks a DTO ahead of its write, noting the keys to fetch. `pairs` are all that might come to write it. */
export function announce(pairs: readonly Pair[], dto: unknown, run: Run): void {
  const [{ plan, tracked, route }] = pairs;
  if (!plan.fetches || !isRecordLike(dto)) return;
  if (tracked) {
    const seen = getOrCreate(run.shared.seen, route, () => new Map<object, unknown>());
    if (seen.has(dto)) return;
    seen.set(dto, dto);
    if (run.depth >= run.environment.limits.maxDepth) throw faults.tooDeep(run.depth);
    run.depth++;
  }
  for (const pair of pairs) {
    const { family } = pair.plan;
    const named = family && dto[family.discriminator];
    for (const { name, link } of family?.members ?? []) {
      if (named === undefined || named === name) pair.workshop.routeFor(link).announce(dto, run);
    }
    for (const pipe of named === undefined ? pair.writers : []) {
      const value = pipe.announce && pipe.step.field.read(dto);
      if (value != null) pipe.announce?.(value, run);
    }
  }
  if (tracked) run.depth--;
}
