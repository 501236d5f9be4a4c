import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import type { ColumnSelection } from './column-selection.js';

/** Guessing stops here, well short of the 61 tables that MySQL can join and the 64 of SQLite. */
const MOST_JOINS = 30;

interface Visit {
  readonly selection: ColumnSelection;
  /** The object that code sees whole, from which this visit was reached. */
  readonly origin: ColumnSelection;
  /** The entities on the way from there. Empty for that object itself. */
  readonly trail: readonly EntityModel[];
  /** Whether every step of that way led to something that its owner holds alone. */
  readonly exclusive: boolean;
}

/** A collection that is joined only because some fields' code might read it. */
export interface GuessedCollection {
  readonly relation: RelationModel;
  readonly fields: ReadonlySet<string>;
}

/**
 * Adds what code may read from each object that it sees whole: its columns and relations, the collections of what it
 * owns, and chains of to-one relations. Following every collection as well would load the whole database.
 */
export function widenSelection(root: ColumnSelection): GuessedCollection[] {
  const all = root.flatten();
  const guessed: GuessedCollection[] = [];
  let joins = all.filter(({ property, isKeyOnly }) => property?.kind === 'relation' && !isKeyOnly).length;
  const queue: Visit[] = all
    .filter(({ seenWholeBy }) => seenWholeBy.size > 0)
    .map((selection) => ({ selection, origin: selection, trail: [], exclusive: true }));

  for (const visit of queue) {
    const { selection, origin, trail, exclusive } = visit;
    selection.enter();
    selection.includeColumns();
    for (const [name, property] of selection.model.properties) {
      if (property.kind === 'column') continue;
      if (property.kind === 'embedded') {
        const embedded = selection.nested.get(name);
        if (embedded !== undefined) queue.push({ ...visit, selection: embedded });
        continue;
      }
      if (property.implied) continue;
      if (selection.nested.get(name)?.isKeyOnly !== false) {
        if (trail.length > 0 && (joins >= MOST_JOINS || !isLikelyRead(property, visit))) continue;
        joins++;
        if (property.toMany) guessed.push({ relation: property, fields: origin.seenWholeBy });
      }
      queue.push({
        selection: selection.include(name) as ColumnSelection,
        origin,
        trail: [...trail, selection.model],
        exclusive: exclusive && property.exclusive,
      });
    }
  }
  return guessed;
}

function isLikelyRead(relation: RelationModel, { selection, trail, exclusive }: Visit): boolean {
  const returns = relation.related() === selection.model || trail.includes(relation.related());
  return !returns && (!relation.toMany || relation.eager || exclusive);
}
