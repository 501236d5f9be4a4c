import { isFilteredLink } from '../../entity-model/filtered-links.js';
import { sameKey } from '../../entity-model/keys.js';
import type { FieldPlan } from '../../plan/plan.js';
import type { Property } from '../../plan/property.js';
import type { Fields } from '../../reflection/classes.js';
import { isObject, isPlainObject, isThenable } from '../../reflection/values.js';
import type { Call } from '../runtime/call.js';
import { report } from '../runtime/changes.js';
import type { Place } from '../runtime/edit.js';
import { editPath } from '../runtime/edit-path.js';
import type { Fetcher } from '../runtime/fetcher.js';
import { after } from '../runtime/pending.js';
import type { PartialLink } from '../runtime/row-tracker.js';

type LinkField = FieldPlan<'reference' | 'parent'>;

/** Points a to-one relation at the entity that a checked key names, or at null. The key that it has is no change. */
export function relink(
  field: LinkField,
  fetcher: Fetcher,
  key: unknown,
  holder: object,
  call: Call,
  fresh: boolean,
): unknown {
  const { path, where, lookup } = field;
  const owner = fresh || (key === null && !call.rowTracker) ? undefined : ownerOfLink(field, holder);
  const linked = owner && linkedKey(field, owner);
  // The row that is linked may be soft-deleted, and a client must still be able to send back what it got.
  const isLinked = sameKey(linked, key);
  if (owner !== undefined && call.rowTracker) {
    const [{ name }, { edits }] = [path.steps[path.steps.length - 1], call.rowTracker];
    const shown = hidesKey(field, owner) ? null : linked;
    if (!edits.relinks(owner, name, lookup.key().paths, shown, key)) return undefined;
  }
  const holding = key === null || !call.rowTracker ? undefined : (owner ?? ownerOfLink(field, holder));
  const relation = holding && path.steps[path.steps.length - 1].on(holding).relation;
  if (relation && call.rowTracker?.isPartialKey(relation, lookup.key().paths))
    return linkLater(
      { owner: holding, relation, paths: lookup.key().paths, key, creates: lookup.creates },
      fetcher,
      call,
    );
  const fetched = key === null ? null : fetcher.fetch(key, call, lookup.required && !isLinked);
  return after(fetched, (next) => {
    if (next === null && isLinked) return undefined;
    const apply = (current: unknown, place: Place): unknown => nextLink(field, current, next, place, call);
    const edit = { steps: path.steps, where, end: 'link', creates: next !== null, apply } as const;
    return editPath(edit, holder, call, fresh);
  });
}

function linkLater(
  link: Pick<PartialLink, 'owner' | 'relation' | 'paths' | 'key' | 'creates'>,
  fetcher: Fetcher,
  call: Call,
): unknown {
  const [{ owner, relation, key }, { path, log }] = [link, call];
  const from = relation.held ? relation.held(owner) : (owner as Fields)[relation.name];
  return after(fetcher.usesPlugin(call) ? undefined : fetcher.fetch(key, call, true), (found) =>
    call.rowTracker?.linkLater({
      ...link,
      found: found as object | undefined,
      missing: () => fetcher.missing(key),
      changeTo(target) {
        report({ path, log }, 'set', from, target);
        return path === undefined ? [] : (log?.changes.splice(-1) ?? []);
      },
    }),
  );
}

/** Whether the field reads null only because the linked row is hidden, so that null says nothing new. */
function hidesKey(field: LinkField, owner: object): boolean {
  const { name, orm } = field.path.steps[field.path.steps.length - 1].on(owner);
  if (field.kind === 'parent') return isFilteredLink(owner, name);
  return (isFilteredLink(owner, name) || orm?.hidesLink?.(owner) === true) && linkedKey(field, owner) == null;
}

/** What a relation is to hold, of what it has and what was fetched. */
function nextLink(
  { lookup }: LinkField,
  current: unknown,
  fetched: unknown,
  { owner, property }: Place,
  call: Call,
): unknown {
  const key = lookup.key();
  const from = isObject(current) ? key.of(current) : (key.peek(property, owner) ?? current);
  const same = isObject(fetched) ? current === fetched || sameKey(from, key.of(fetched)) : from === null;
  if (!same) report(call, 'set', current, fetched);
  return same && isObject(current) && knowsMore(current, fetched as Fields, property) ? current : fetched;
}

/** What has the last step of the path, unless it takes a query to know. */
function ownerOfLink({ path }: LinkField, holder: object): object | undefined {
  const owner = path.steps
    .slice(0, -1)
    .reduce<unknown>((at, step) => (isObject(at) && !isThenable(at) ? step.read(at) : undefined), holder);
  return isObject(owner) && !isThenable(owner) ? owner : undefined;
}

/** The key in an ORM's relation, as far as it is known without a query. */
function linkedKey({ path, lookup }: LinkField, owner: object): unknown {
  const property = path.steps[path.steps.length - 1].on(owner);
  if (property.orm === undefined) return undefined;
  const known = lookup.key().peek(property, owner);
  const held = known === undefined ? property.get(owner) : undefined;
  return isObject(held) && !isThenable(held) ? lookup.key().of(held) : known;
}

/** Whether another copy of the linked entity would lack something that was loaded with it. */
export function knowsMore(current: Fields, fetched: Fields, { orm }: Property): boolean {
  if (orm?.kind === 'relation' && !isPlainObject(current)) return true;
  for (const name in current) if (!(name in fetched) && current[name] !== undefined) return true;
  return false;
}
