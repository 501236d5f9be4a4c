import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { type KeyValues, tokenOfKey } from '../../entity-model/keys.js';
import { cellsOf } from '../../orm/tables/cells.js';
import type { Cells, JoinRow, Tables } from '../../orm/tables/tables.js';
import type { Fields } from '../../reflection/classes.js';
import { groupBy } from '../../reflection/lists.js';
import { dataOf, selectOf, whereOf } from './arguments.js';
import type { Delegate } from './client.js';

/** The rows behind implicit many-to-many relations, whose models each have a key of one field. */
export function implicitJoinTables(delegateOf: (model: EntityModel) => Delegate): Tables['joinTables'] {
  const keyOf = (model: EntityModel, key: KeyValues): Fields => dataOf(model, cellsOf(model.primaryKey, key));
  const change = async (
    { holder, name }: RelationModel,
    owner: KeyValues,
    operation: Fields,
  ): Promise<void> => {
    await delegateOf(holder).update({
      where: keyOf(holder, owner),
      data: { [name]: operation },
      select: selectOf(holder.primaryKey),
    });
  };
  return {
    async select(relation, owners, _locks, others) {
      // An extension may hide the owner that a write has just archived, so the query starts at the other end.
      const [{ holder, inverse = '' }, related] = [relation, relation.related()];
      const [[own], [other]] = [holder.primaryKey, related.primaryKey];
      const where = whereOf(holder, [{ paths: [own], keys: owners }]);
      const rows = await delegateOf(related).findMany({
        where: {
          ...(others && whereOf(related, [{ paths: [other], keys: others }])),
          [inverse]: { some: where },
        },
        select: {
          [other]: true,
          ...(owners.length > 1 && { [inverse]: { where, select: { [own]: true } } }),
        },
        orderBy: { [other]: 'asc' },
      });
      return rows.flatMap((row) =>
        ((row[inverse] as Cells[] | undefined)?.map((it) => [it[own]]) ?? owners).map((key): JoinRow => [
          key,
          [row[other]],
        ]),
      );
    },

    async insert(relation, rows) {
      for (const some of groupBy(rows, ([own]) => tokenOfKey(own)).values())
        await change(relation, some[0][0], {
          connect: some.map(([, other]) => keyOf(relation.related(), other)),
        });
    },

    delete: (relation, owner, others) =>
      change(
        relation,
        owner,
        others ? { disconnect: others.map((key) => keyOf(relation.related(), key)) } : { set: [] },
      ),
  };
}
