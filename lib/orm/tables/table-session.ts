import type { EntityModel } from '../../entity-model/entity-model.js';
import { type KeyValues, tokenOfKey } from '../../entity-model/keys.js';
import type { RelationSet } from '../../entity-model/relation-set.js';
import { rowPropertiesOf } from '../../entity-model/row-properties.js';
import { RecentValues } from '../../reflection/caches.js';
import type { Session } from '../connection/connection.js';
import type { RowQuery } from '../query/row-query.js';
import { type ColumnSelection, ordinarySelection } from '../select/column-selection.js';
import { type LoadedRow, matchesOnCells } from './cells.js';
import { GraphLoader } from './graph-loader.js';
import { RowWriter } from './row-writer.js';
import type { TableQuery, Tables } from './tables.js';

/** Serves the repository from single tables. */
export function tableSession(tables: Tables, locksReads: boolean): Session {
  const locks = locksReads ? 'share' : undefined;
  const known = new Map<object, LoadedRow>();
  const writer = new RowWriter(tables, known);
  const onCells = (model: EntityModel, query: RowQuery): TableQuery => ({
    ...query,
    matches: matchesOnCells(model, query.matches, (relation) => tables.join(relation)),
  });
  const load = (
    selection: ColumnSelection,
    query: RowQuery,
    into: typeof known | undefined,
    edited?: RelationSet,
  ): Promise<object[]> =>
    new GraphLoader(tables, into, { locks, edited, visible: query.visible }).load(
      selection,
      onCells(selection.model, query),
    );
  return {
    finder: {
      ...tables.catalog,
      find(model, paths, keys, filter) {
        const selection = selections.get(model, paths.join(), () =>
          ordinarySelection(model, paths, { alwaysLoaded: ownKeyParts, writes: true }),
        );
        return load(selection, { matches: [{ paths, keys }, ...filter] }, known);
      },
    },
    read: (selection, query) => load(selection, query, undefined),
    count: (model, query) => tables.count(model, { ...onCells(model, query), locks }),
    itemCounter: {
      keyOf: (relation, owner) => writer.valuesOf(owner, relation.holder, tables.join(relation).own),
      count: (relation, owners, matches) =>
        tables.countItems(relation, owners, { ...onCells(relation.related(), { matches }), locks }),
      chunkSize: (model) => tables.catalog.chunkSize(model),
    },
    load: (selection, query, edited) => load(selection, query, known, edited),
    loadToLink: (selection, query) => load(selection, query, known),
    save: (...args) => writer.save(...args),
    keyOf: (entity, model) => writer.valuesOf(entity, model, tables.keyCells(model)),

    async linkedAmong(relation, owner, targets) {
      const { own, other } = tables.join(relation);
      const keyOf = (target: object): KeyValues => writer.valuesOf(target, relation.related(), other);
      const owners = [writer.valuesOf(owner, relation.holder, own)];
      const rows = (await tables.joinTables?.select(relation, owners, locks, targets.map(keyOf))) ?? [];
      const linked = new Set(rows.map(([, key]) => tokenOfKey(key)));
      return targets.filter((target) => linked.has(tokenOfKey(keyOf(target))));
    },
    async childrenOf(relation, parents) {
      const model = relation.related();
      const { own, other } = tables.join(relation);
      const keys = parents.map((parent) => writer.valuesOf(parent, relation.holder, own));
      const columns = rowPropertiesOf(model).columns.filter(
        ({ property }) => property.kind === 'column' && property.eager && property.inserts,
      );
      // Listeners are going to see these rows.
      const cells = [
        ...tables.keyCells(model),
        ...(model.listeners().onSave ? columns.map(({ path }) => path) : []),
      ];
      const loader = new GraphLoader(tables, known, { locks });
      return (await loader.selectBy(model, cells, other, keys, { withHidden: true })).map(
        (row) => loader.rowOf(model, row).entity,
      );
    },
  };
}

const selections = new RecentValues<EntityModel, ColumnSelection>();

/** The parts of a primary key that lie in no embedded object. */
export function ownKeyParts({ primaryKey }: EntityModel): string[] {
  return primaryKey.filter((path) => !path.includes('.'));
}
