import type { FieldPlan } from '../../plan/plan.js';
import type { Call } from '../runtime/call.js';
import type { Place } from '../runtime/edit.js';
import { assign } from '../runtime/journal.js';
import { after } from '../runtime/pending.js';

/** Gives a new child its parent, once it is written. `entity` is where the field's path starts. */
export function withParent(
  { inverse, path }: FieldPlan<'nested' | 'collection'>,
  written: unknown,
  old: unknown,
  entity: object,
  { owner, property: { relation } }: Place,
  call: Call,
): unknown {
  // An ORM with an identity map sets the other end of its relations itself.
  const isLeftToOrm = relation?.holder.orm.hasIdentityMap && (!call.rowTracker || old !== undefined);
  if (!inverse || (isLeftToOrm && relation.inverse === inverse.name)) return written;
  const parent = path.steps.length === 1 ? entity : owner;
  return after(written as object, (child) => {
    const property = inverse.on(child);
    const held = child === old || !property.writable ? parent : property.get(child);
    if (held !== parent) assign(property, child, held, parent, call, false);
    return child;
  });
}
