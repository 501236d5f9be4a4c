import type { EntityModel } from '../../entity-model/entity-model.js';
import { membersOf } from '../changes/members.js';
import type { RowQuery, Session } from '../store.js';
import { GraphLoader, type LoadedRow } from './graph-loader.js';
import { RowWriter } from './row-writer.js';
import { cellAt, type TableQuery, type Tables } from './tables.js';

/** Serves the repository from single tables. */
export function tableSession(tables: Tables): Session {
  const known = new Map<object, LoadedRow>();
  const writer = new RowWriter(tables, known);
  const onCells = (model: EntityModel, query: RowQuery): TableQuery => ({
    ...query,
    matches: query.matches.map(({ paths, keys }) => ({
      paths: paths.map((path) => cellAt(tables, model, path)),
      keys,
    })),
  });
  return {
    finder: tables.finder,
    read: (selection, query) => new GraphLoader(tables).load(selection, onCells(selection.model, query)),
    count: (model, query) => tables.count(model, onCells(model, query)),
    load: (selection, query, edited) =>
      new GraphLoader(tables, known, edited).load(selection, onCells(selection.model, query)),
    save: (changes, again) => writer.save(changes, again),
    keyOf: (entity, model) => writer.valuesOf(entity, model, tables.keyCells(model)),

    async childrenOf(relation, parents) {
      const model = relation.related();
      const { own, other } = tables.join(relation);
      const keys = parents.map((parent) => writer.valuesOf(parent, relation.holder, own));
      const columns = membersOf(model).columns.filter(
        ({ property }) => property.kind === 'column' && property.eager && property.inserts,
      );
      // Listeners are going to see these rows.
      const cells = [
        ...tables.keyCells(model),
        ...(model.listeners().onSave ? columns.map(({ path }) => path) : []),
      ];
      const loader = new GraphLoader(tables, known);
      return (await loader.selectBy(model, cells, other, keys, { withHidden: true })).map(
        (row) => loader.rowOf(model, row).entity,
      );
    },
  };
}
