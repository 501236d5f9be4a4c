import type { EmbeddedModel, EntityModel } from '../../entity-model/entity-model.js';
import { failures } from '../../errors/transfer-messages.js';
import type { Fields } from '../../reflection/classes.js';
import { isObject } from '../../reflection/values.js';
import type { PropertyBasics } from './describe-column.js';
import { classOfHolder, type Embedded, type Holder, slotOf } from './metadata.js';
import { isStored, noteEnclosure } from './stored-entities.js';

export function describeEmbedded(
  embedded: Embedded,
  holder: Holder,
  base: PropertyBasics,
  related: () => EntityModel,
): EmbeddedModel {
  const { name } = base;
  const hasInitialValues = (): boolean => [...related().properties.values()].some((it) => it.hasInitialValue);
  return {
    ...base,
    kind: 'embedded',
    target: classOfHolder(embedded),
    nullable: embedded.columnsFromTree.every(({ isNullable }) => isNullable),
    eager: true,
    inserts: true,
    updates: true,
    indivisible: false,
    related,
    // A new object in its place would bring the constructor's values.
    isLoaded: (owner: Fields) => owner[name] !== undefined || !hasInitialValues() || !isStored(holder, owner),
    beforeEdit(owner: Fields) {
      const value = owner[name];
      if (isObject(value)) noteEnclosure(value, holder, owner);
    },
    beforeSet: (owner, value) =>
      embedded.isArray || !isStored(holder, owner) ? value : withColumnsForNull(embedded, value),
  };
}

/** `save` skips an embedded object that is null, so one whose columns are all null stands in for it. */
function withColumnsForNull(embedded: Embedded, value: unknown): unknown {
  if (value === null) return emptied(embedded);
  if (!isObject(value)) return value;
  const inner = embedded.embeddeds.flatMap((part): [string, unknown][] => {
    const filled = withColumnsForNull(part, value[part.propertyName]);
    return filled === value[part.propertyName] ? [] : [[part.propertyName, filled]];
  });
  return inner.length === 0 ? value : Object.assign(blank(embedded), value, Object.fromEntries(inner));
}

function emptied(embedded: Embedded): Fields {
  const empty = blank(embedded);
  for (const column of embedded.columns) {
    if (column.isVirtualProperty || column.isCreateDate || column.isUpdateDate || column.isVersion) continue;
    if (!column.isNullable) throw failures.embeddedCannotBeNull(column.propertyName);
    if (!column.isVirtual) empty[column.propertyName] = null;
  }
  for (const relation of embedded.relations) if (relation.isWithJoinColumn) empty[slotOf(relation)] = null;
  for (const part of embedded.embeddeds) empty[part.propertyName] = emptied(part);
  return empty;
}

function blank(embedded: Embedded): Fields {
  return Object.create((classOfHolder(embedded) ?? Object).prototype as object) as Fields;
}
