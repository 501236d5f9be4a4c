import type { EntityModel, OrphanRule, RelationModel } from '../../entity-model/entity-model.js';
import type { PropertyAccess } from '../../entity-model/orm-plugin.js';
import type { Fields } from '../../reflection/classes.js';
import { rememberProperties } from '../../reflection/remember.js';
import { isObject, toArray } from '../../reflection/values.js';
import { type PropertyBasics, refuseNewKey } from './describe-column.js';
import { hasInitialValue, samplesOf } from './initial-values.js';
import { lazyRelation } from './lazy-relation.js';
import { hiddenKey } from './loaded-links.js';
import {
  classOfHolder,
  type Column,
  foreignKeyOf,
  type Holder,
  isBeforeVersion1,
  referencedPath,
  type Relation,
  slotOf,
} from './metadata.js';
import { isStored, noteFirstKey } from './stored-entities.js';

export function describeRelation(
  relation: Relation,
  holder: Holder,
  base: PropertyBasics,
  related: () => EntityModel,
): RelationModel {
  const { persistenceEnabled: saved, isWithJoinColumn } = relation;
  const slot = slotOf(relation);
  const stored = (owner: object): boolean => isStored(holder, owner);
  const inverseKey = relation.inverseRelation ? foreignKeyOf(relation.inverseRelation) : [];
  const dependent = inverseKey.some(({ isNullable }) => !isNullable);
  return {
    ...base,
    kind: 'relation',
    databaseNames: foreignKeyOf(relation).map(({ databaseName }) => databaseName),
    target: classOfHolder(relation.inverseEntityMetadata),
    nullable: foreignKeyOf(relation).every(({ isNullable }) => isNullable),
    eager: relation.isEager,
    inserts: saved,
    updates: saved,
    toMany: relation.isOneToMany || relation.isManyToMany,
    exclusive: relation.isOneToMany || relation.isOneToOne,
    owner: relation.isOwning,
    foreignKey: isWithJoinColumn ? relation.joinColumns.map(referencedPath) : undefined,
    foreignKeyColumns: foreignKeyOf(relation).some(({ isVirtual }) => isVirtual)
      ? undefined
      : foreignKeyOf(relation).map(({ propertyPath }) => propertyPath),
    held: (owner: Fields) => owner[slot],
    inverse: relation.inverseRelation?.propertyPath,
    cascade: { insert: relation.isCascadeInsert, update: relation.isCascadeUpdate },
    losesNewLinks: losesNewLinks(relation),
    orphans: orphanRuleOf(relation, dependent),
    declaresOrphans: (relation.inverseRelation?.orphanedRowAction ?? 'nullify') !== 'nullify',
    dependent,
    related,
    ...(relation.isLazy
      ? lazyRelation(relation, stored)
      : { isLoaded: (owner: Fields) => owner[base.name] !== undefined || !stored(owner) }),
    ...(isWithJoinColumn ? foreignKeyHooks(relation, holder) : inverseHooks(relation)),
  };
}

/** For a lazy relation with a column beside it, `save` goes by that column, which cannot have a key yet to be made. */
function losesNewLinks(relation: Relation): boolean {
  const holder = relation.isWithJoinColumn || relation.isManyToMany ? relation : relation.inverseRelation;
  const isBeside = ({ isVirtual, referencedColumn }: Column): boolean =>
    !isVirtual && (holder !== relation || referencedColumn?.isGenerated === true);
  return holder?.isLazy === true && foreignKeyOf(holder).some(isBeside);
}

function orphanRuleOf(relation: Relation, dependent: boolean): OrphanRule {
  if (!relation.isOneToMany) return dependent ? 'refuse' : 'unlink';
  const action = relation.inverseRelation?.orphanedRowAction ?? 'nullify';
  if (action !== 'nullify') return action === 'disable' ? 'keep' : action;
  if (!dependent) return 'unlink';
  return isBeforeVersion1(relation.entityMetadata) ? 'refuse' : 'delete';
}

function foreignKeyHooks(relation: Relation, holder: Holder): Omit<PropertyAccess, 'kind'> {
  const slot = slotOf(relation);
  const columns = foreignKeyOf(relation);
  const beside = columns.filter((column) => !column.isVirtual && column.propertyName !== slot);
  const keyParts = columns.filter(({ isPrimary }) => isPrimary);
  const keyIn = (related: unknown, column: Column): unknown =>
    isObject(related) ? column.referencedColumn?.getEntityValue(related) : related;
  const beforeSet: PropertyAccess['beforeSet'] = (owner: Fields, value, journal) => {
    for (const column of keyParts)
      refuseNewKey(holder, owner, owner[column.propertyName], keyIn(value, column));
    if (keyParts.length > 0) noteFirstKey(holder, owner, journal);
    // Listeners read the column beside the relation, and `save` falls back on it where the relation is null.
    for (const column of beside) {
      if (value === null && !column.isNullable) continue;
      journal.onRollback(rememberProperties(owner, [column.propertyName]));
      owner[column.propertyName] = keyIn(value, column);
    }
    return value;
  };
  return {
    peek(owner: Fields, path) {
      if (owner[slot] !== undefined) return hiddenKey(owner, relation)?.[path];
      const column = beside.find((candidate) => referencedPath(candidate) === path);
      return column && owner[column.propertyName];
    },
    hidesLink: (owner: Fields) => hiddenKey(owner, relation) !== undefined,
    beforeSet: keyParts.length + beside.length > 0 ? beforeSet : undefined,
  };
}

/** `save` links a new child to its parent, unless the child's constructor has put a value of its own there. */
function inverseHooks({
  inverseRelation: back,
  inverseEntityMetadata: child,
}: Relation): Omit<PropertyAccess, 'kind'> {
  if (back === undefined || !back.isWithJoinColumn || back.embeddedMetadata) return {};
  const samples = samplesOf(child);
  const beside = foreignKeyOf(back).filter(({ isVirtual }) => !isVirtual);
  const names = [slotOf(back), ...beside.map(({ propertyName }) => propertyName)].filter((name) =>
    hasInitialValue(samples, name),
  );
  if (names.length === 0) return {};
  const beforeItems: PropertyAccess['beforeItems'] = (_owner, items, journal) => {
    for (const item of items.filter(isObject)) {
      const unlinked = names.filter((name) => item[name] !== undefined && !item[name]);
      journal.onRollback(rememberProperties(item, unlinked));
      for (const name of unlinked) item[name] = undefined;
    }
  };
  return {
    beforeItems,
    beforeSet: (owner, value, journal) => (beforeItems(owner, toArray(value), journal), value),
  };
}
