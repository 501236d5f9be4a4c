import { sameKey } from '../entity-model/keys.js';
import type { Step } from '../plan/plan.js';
import type { Property } from '../plan/property.js';
import type { Fields } from '../reflection/classes.js';
import { isObject, isPlainObject, isThenable } from '../reflection/values.js';
import { report } from './changes.js';
import type { Fetcher } from './lookups.js';
import { editPath, type Place } from './paths.js';
import { after } from './pending.js';
import type { Run } from './run.js';

type LinkStep = Step<'reference' | 'parent'>;

/** Points a to-one relation at the entity that a checked key names, or at null. The key that it has is no change. */
export function relink(
  step: LinkStep,
  fetcher: Fetcher,
  key: unknown,
  holder: object,
  run: Run,
  fresh: boolean,
): unknown {
  const { path, where, lookup } = step;
  // The row that is linked may be soft-deleted, and a client must still be able to send back what it got.
  const isLinked = key !== null && !fresh && sameKey(linkedKey(step, holder), key);
  const fetched = key === null ? null : fetcher.fetch(key, run, lookup.required && !isLinked);
  return after(fetched, (next) => {
    if (next === null && isLinked) return undefined;
    const apply = (current: unknown, { owner, property }: Place): unknown => {
      const from = isObject(current)
        ? lookup.key().of(current)
        : (lookup.key().peek(property, owner) ?? current);
      const same = isObject(next) ? current === next || sameKey(from, lookup.key().of(next)) : from === null;
      if (!same) report(run, 'set', current, next);
      return same && isObject(current) && knowsMore(current, next as Fields, property) ? current : next;
    };
    return editPath(
      { hops: path.hops, where, end: 'link', creates: next !== null, apply },
      holder,
      run,
      fresh,
    );
  });
}

/** The key in an ORM's relation, as far as it is known without a query. */
function linkedKey({ path, lookup }: LinkStep, holder: object): unknown {
  const owner = path.hops
    .slice(0, -1)
    .reduce<unknown>((at, hop) => (isObject(at) && !isThenable(at) ? hop.read(at) : undefined), holder);
  if (!isObject(owner) || isThenable(owner)) return undefined;
  const property = path.hops[path.hops.length - 1].on(owner);
  if (property.orm === undefined) return undefined;
  const known = lookup.key().peek(property, owner);
  const held = known === undefined ? property.get(owner) : undefined;
  return isObject(held) && !isThenable(held) ? lookup.key().of(held) : known;
}

/** Whether another copy of the linked entity would lack something that was loaded with it. */
function knowsMore(current: Fields, fetched: Fields, { orm }: Property): boolean {
  if (orm?.kind === 'relation' && !isPlainObject(current)) return true;
  return Object.keys(current).some((name) => current[name] !== undefined && !(name in fetched));
}
