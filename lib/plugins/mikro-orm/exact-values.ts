import { type EntityManager, type EventSubscriber, types } from '@mikro-orm/core';
import type { ColumnModel } from '../../entity-model/entity-model.js';
import type { RowWrite } from '../../orm/changes/row-changes.js';
import type { Fields } from '../../reflection/classes.js';
import { isArray, isPlainObject } from '../../reflection/values.js';
import { metadataOf } from './describe-entity.js';
import { subscribe } from './own-subscribers.js';
import { snapshotOf } from './private-parts.js';

// The values that a flush would not store as they are.

/** For each entity, the texts to send in place of what MikroORM makes of some properties. */
const literals = new WeakMap<object, Fields>();

const respeller: EventSubscriber<object> = {
  onFlush({ uow }) {
    for (const { entity, payload } of uow.getChangeSets()) {
      Object.assign(payload, literals.get(entity));
      literals.delete(entity);
    }
  },
};

/** Sees to it that the next flush stores the changed columns of some rows exactly. */
export function storeExactly(em: EntityManager, rows: Iterable<RowWrite>): void {
  for (const { entity, model, columns } of rows)
    for (const [{ property, path }, value] of columns) {
      if (property.kind !== 'column' || value === null) continue;
      if (property.transformed) {
        // A flush would meet the same error, and print its own generated code for it.
        property.toDatabase?.(value);
        continue;
      }
      const literal = literalOf(property, value);
      if (literal === undefined && property.type !== 'decimal') continue;
      const prop = metadataOf(model).props.find((it) => (it.embeddedPath?.join('.') ?? it.name) === path);
      if (prop === undefined || prop.persist === false || prop.primary) continue;
      // It compares decimals as floats, and so misses a change in the last of many digits.
      if (prop.customType instanceof types.decimal) delete snapshotOf(entity)?.[prop.name];
      if (literal === undefined) continue;
      literals.set(entity, { ...literals.get(entity), [prop.name]: literal });
      subscribe(em.getEventManager(), respeller);
    }
}

/** It writes a point as JSON, and leaves unquoted an array's item that is `null` or has spaces around it. */
function literalOf({ holder, type, notation, toDatabase }: ColumnModel, value: unknown): string | undefined {
  if (holder.orm.dialect !== 'postgres') return undefined;
  if (notation?.kind === 'figure' && isPlainObject(value))
    return notation.names.map((name) => value[name]).join();
  if (type !== 'text' || !toDatabase || !isArray(value) || value.some((item) => typeof item !== 'string'))
    return undefined;
  return `{${(value as string[]).map((item) => `"${item.replace(/["\\]/g, '\\$&')}"`).join()}}`;
}
