import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import type { ItemCounts } from '../../orm/fetch/count-items.js';
import { valuesIn } from '../../orm/tables/cells.js';
import type { Cells, TableQuery } from '../../orm/tables/tables.js';
import type { Fields } from '../../reflection/classes.js';
import { joinOf } from '../plain-rows/plain-schema.js';
import { selectOf, whereOf } from './arguments.js';
import type { Delegate } from './client.js';

type Grouping = Delegate & { groupBy(args: Fields): Promise<Cells[]> };

/** One grouped query. An implicit join table is no model, so only `_count` can group it. */
export async function countItems(
  delegateOf: (model: EntityModel) => Delegate,
  relation: RelationModel,
  owners: readonly KeyValues[],
  { matches }: TableQuery,
): Promise<ItemCounts> {
  const [{ name, holder, inverse = '' }, items, { own, other }] = [
    relation,
    relation.related(),
    joinOf(relation),
  ];
  if (relation.exclusive) {
    const where = whereOf(items, [{ paths: other, keys: owners }, ...matches]);
    const groups = await (delegateOf(items) as Grouping).groupBy({ by: other, where, _count: true });
    return groups.map((group) => [valuesIn(group, other), group._count as number]);
  }
  const ofOwners = whereOf(holder, [{ paths: own, keys: owners }]);
  // Left to itself, `_count` groups the items of every owner.
  const where = whereOf(items, matches, { [inverse]: { some: ofOwners } });
  const select = { ...selectOf(own), _count: { select: { [name]: { where } } } };
  const rows = await delegateOf(holder).findMany({ where: ofOwners, select });
  return rows.map((row) => [valuesIn(row, own), (row._count as Record<string, number>)[name]]);
}
