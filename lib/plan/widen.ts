import type { Needs, NestedMember, Shape } from './entity-shape.js';

/** Guessing stops here, well short of the 61 tables that MySQL can join and the 64 of SQLite. */
const MOST_JOINS = 30;

interface Visit {
  readonly needs: Needs;
  /** The shapes on the way from the opaque object. Empty for that object itself. */
  readonly trail: readonly Shape[];
  /** Whether every step of that way led to something that its owner holds alone. */
  readonly owned: boolean;
}

/**
 * Adds what code may read from each opaque object: its columns and relations, the collections of what it owns, and
 * chains of to-one relations. Following every collection as well would load the whole database.
 */
export function widen(root: Needs): void {
  const all = flatten(root);
  let joins = all.filter(({ member }) => member !== undefined && member.kind !== 'embedded').length;
  const queue: Visit[] = all
    .filter(({ opaque }) => opaque)
    .map((needs) => ({ needs, trail: [], owned: true }));

  for (const visit of queue) {
    const { needs, trail, owned } = visit;
    needs.entered = true;
    needs.includeColumns();
    for (const [name, member] of needs.shape.members) {
      if (member.kind === 'column') continue;
      if (!needs.nested.has(name)) {
        if (trail.length > 0 && (joins >= MOST_JOINS || !isLikelyRead(member, visit))) continue;
        joins++;
      }
      queue.push({
        needs: needs.include(name) as Needs,
        trail: member.kind === 'embedded' ? trail : [...trail, needs.shape],
        owned: owned && member.owned,
      });
    }
  }
}

function isLikelyRead(member: NestedMember, { needs, trail, owned }: Visit): boolean {
  const returns = member.shape() === needs.shape || trail.includes(member.shape());
  return !returns && (member.kind === 'one' || member.eager || owned);
}

function flatten(needs: Needs): Needs[] {
  return [needs, ...[...needs.nested.values()].flatMap(flatten)];
}
