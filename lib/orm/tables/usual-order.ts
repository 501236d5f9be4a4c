import { rowFailures } from '../../errors/row-messages.js';
import { toGedaError } from '../../errors/transfer-failure.js';
import { groupBy } from '../../reflection/lists.js';
import { holdingRemoved, type Removal, type RowChanges, type RowWrite } from '../changes/row-changes.js';

/** Some statements of a write. An insert's rows share a table, and leave out their links to rows that come later. */
export type Stage =
  | { readonly kind: 'update' | 'insert' | 'link'; readonly rows: readonly RowWrite[] }
  | { readonly kind: 'remove'; readonly removals: readonly Removal[] };

/** An order that the declared foreign keys allow, and in which what goes makes room for what comes. */
export function usualOrder(changes: RowChanges): Stage[] {
  const written = [...changes.rows.values()].filter(({ isChanged }) => isChanged);
  const [inserts, updates] = [
    written.filter(({ stored }) => !stored),
    written.filter(({ stored }) => stored),
  ];
  const unborn = new Set(inserts.map(({ entity }) => entity));
  const waits = (row: RowWrite): boolean => [...row.links.values()].some((it) => it && unborn.has(it));
  const frees = (row: RowWrite): boolean => [...row.links.values()].includes(null);
  const isHeld = holdingRemoved(changes);
  const [late, early] = [updates.filter(waits), updates.filter((row) => !waits(row))];
  const update = (rows: RowWrite[]): Stage => ({ kind: 'update', rows });
  const remove = (softly: boolean): Stage => ({
    kind: 'remove',
    removals: changes.removals.filter((it) => it.softly === softly),
  });
  // A row that stays may have yet to let go of one that goes.
  const removesLast = late.some(isHeld);
  return [
    remove(true),
    update(early.filter(isHeld)),
    ...(removesLast ? [] : [remove(false)]),
    update(early.filter((row) => !isHeld(row) && frees(row))),
    update(early.filter((row) => !isHeld(row) && !frees(row))),
    ...insertStages(inserts),
    update(late),
    ...(removesLast ? [remove(false)] : []),
  ];
}

/** A row follows those that it points at. In a circle, a link that can be null is stored afterwards. */
function insertStages(all: readonly RowWrite[]): Stage[] {
  const unborn = new Set<object | null>(all.map(({ entity }) => entity));
  const [stages, unfinished]: [Stage[], RowWrite[]] = [[], []];
  for (let left = all; left.length > 0; left = left.filter(({ entity }) => unborn.has(entity))) {
    let ready = left.filter(({ links }) => ![...links.values()].some((target) => unborn.has(target)));
    if (ready.length === 0) {
      const canWait = ({ links }: RowWrite): boolean =>
        [...links].every(([link, target]) => link.property.nullable || !unborn.has(target));
      ready = left.filter(canWait).slice(0, 1);
      if (ready.length === 0) throw toGedaError(rowFailures.circle(), true);
      unfinished.push(...ready);
    }
    for (const alike of groupBy(ready, ({ isTop }) => isTop).values())
      for (const rows of groupBy(alike, ({ model }) => model).values()) stages.push({ kind: 'insert', rows });
    for (const { entity } of ready) unborn.delete(entity);
  }
  return [...stages, { kind: 'link', rows: unfinished }];
}
