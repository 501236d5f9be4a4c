import { type EntityManager, type EntityProperty, LockMode, raw } from '@mikro-orm/core';
import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import type { ItemCounter, ItemCounts } from '../../orm/fetch/count-items.js';
import { FEW_PARAMETERS } from '../../orm/query/query-limits.js';
import type { Match } from '../../orm/query/row-query.js';
import type { Fields } from '../../reflection/classes.js';
import { isDate } from '../../reflection/values.js';
import { conditionOf } from './conditions.js';
import { classOfModel, metadataOf } from './describe-entity.js';
import { pivotOf } from './pivot-rows.js';
import { stateOf } from './private-parts.js';
import { type QueryBuilder, queryBuilder } from './query-builder.js';

/** `fork` gives the entity manager for a query. */
export function itemCounter(fork: () => EntityManager, locksReads: boolean): ItemCounter {
  const builderFor = (em: EntityManager, type: unknown, alias: string): QueryBuilder =>
    queryBuilder(em, type, alias).setLockMode(locksReads ? LockMode.PESSIMISTIC_READ : undefined);

  /** Filters cover only the root of a builder, so the conditions on the items start at the items. */
  async function shownItems(
    em: EntityManager,
    items: EntityModel,
    where: unknown,
    fields: readonly unknown[],
  ): Promise<{ builder: QueryBuilder }> {
    const builder = builderFor(em, classOfModel(items), 'geda_item').select(fields).where(where);
    await builder.applyFilters();
    return { builder };
  }

  async function count(
    relation: RelationModel,
    owners: readonly KeyValues[],
    matches: readonly Match[],
  ): Promise<ItemCounts> {
    const em = fork();
    const items = relation.related();
    const ofOwners = { $in: owners.map((key) => (key.length === 1 ? key[0] : key)) };
    const total: unknown = raw('count(*) as total');
    let builder: QueryBuilder;
    let link: EntityProperty;
    if (relation.exclusive) {
      link = metadataOf(items).properties[relation.inverse as string] as EntityProperty;
      const where = conditionOf({ matches, where: { [link.name]: ofOwners } });
      ({ builder } = await shownItems(em, items, where, [link.name, total]));
    } else {
      const { type, own, other } = pivotOf(em, relation);
      link = em.getMetadata().get<Fields>(type).properties[own];
      const { builder: shown } = await shownItems(em, items, conditionOf({ matches }), items.primaryKey);
      const where = { [own]: ofOwners, [other]: { $in: shown.getKnexQuery?.() ?? shown } };
      builder = builderFor(em, type, 'geda_link').select([own, total]).where(where);
    }
    const rows = await builder.groupBy([link.name]).execute('all', false);
    const platform = em.getPlatform();
    const asOnOwner = (value: unknown, at: number): unknown => {
      const type = link.customTypes?.[at] ?? (link.fieldNames.length === 1 ? link.customType : undefined);
      if (type) return type.convertToJSValue(value, platform);
      return isDate(owners[0][at]) ? platform.parseDate(value as string) : value;
    };
    return rows.map((row) => [
      link.fieldNames.map((name, at) => asOnOwner(row[name], at)),
      Number(row.total),
    ]);
  }

  return {
    keyOf: (_, owner) => stateOf(owner).getPrimaryKeys() as KeyValues,
    count,
    chunkSize: () => 2 * FEW_PARAMETERS,
  };
}
