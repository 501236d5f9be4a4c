import type { EntityModel } from '../../entity-model/entity-model.js';
import { getOrCreate } from '../../reflection/caches.js';
import { membersOf } from '../changes/members.js';
import { ColumnSelection } from '../column-selection.js';
import type { RowQuery, Session } from '../store.js';
import type { LoadedRow } from './cells.js';
import { GraphLoader } from './graph-loader.js';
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
    finder: {
      ...tables.catalog,
      find(model, paths, keys, filter) {
        const selection = ordinarySelection(model, paths);
        return new GraphLoader(tables, known).load(
          selection,
          onCells(model, { matches: [{ paths, keys }, ...filter] }),
        );
      },
    },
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

const selections = new WeakMap<EntityModel, Map<string, ColumnSelection>>();

/** What the ORM's own query would load, and the key that is asked for. */
function ordinarySelection(model: EntityModel, paths: readonly string[]): ColumnSelection {
  return getOrCreate(
    getOrCreate(selections, model, () => new Map<string, ColumnSelection>()),
    paths.join(),
    () => {
      const selection = new ColumnSelection(model, { alwaysLoaded: ownKeyParts, writes: true });
      selection.includeEager();
      for (const path of paths) selection.includePath(path);
      return selection;
    },
  );
}

/** The parts of a primary key that lie in no embedded object. */
export function ownKeyParts({ primaryKey }: EntityModel): string[] {
  return primaryKey.filter((path) => !path.includes('.'));
}
