import type { DataSource, EntityManager, EntityMetadata } from 'typeorm';
import type { EntityModel } from '../../entity-model/entity-model.js';
import { type Cells, joinedCell, type TableQuery } from '../../orm/tables/tables.js';
import { RecentValues } from '../../reflection/caches.js';
import type { Fields } from '../../reflection/classes.js';
import { cellNames, columnAt, metadataIn, typeColumnOf } from './cells.js';
import { queryFor, sort } from './conditions.js';
import { type Column, dataSourceOf } from './metadata.js';

const selections = new RecentValues<EntityMetadata, Selected>();

export async function selectCells(
  manager: EntityManager,
  model: EntityModel,
  wanted: readonly string[],
  query: TableQuery,
): Promise<Cells[]> {
  const { order = [], skip, take, joined = [] } = query;
  const own = selectedOf(metadataIn(manager, model), wanted, 'row');
  const others = joined.map(({ relation, cells }, at) =>
    selectedOf(metadataIn(manager, relation.related()), cells, `joined${at}`),
  );
  const builder = queryFor(manager, model, query).select([]).orderBy();
  joined.forEach(({ path }, at) => builder.leftJoin(`row.${path}`, others[at].alias));
  for (const { alias, cells, names } of [own, ...others])
    cells.forEach((cell, at) => builder.addSelect(`${alias}.${cell}`, names[at]));
  sort(builder, model, order);
  builder.offset(skip).limit(take);
  const found = await builder.getRawMany<Fields>();
  const places = joined.map(({ path }) => joinedCell(path));
  return found.map((raw) => {
    const row = own.cellsIn(raw);
    others.forEach(
      (other, at) => (row[places[at]] = raw[other.names[0]] === null ? null : other.cellsIn(raw)),
    );
    return row;
  });
}

function selectedOf(metadata: EntityMetadata, wanted: readonly string[], alias: string): Selected {
  return selections.get(metadata, `${alias} ${wanted.join()}`, () => new Selected(metadata, wanted, alias));
}

/** The columns of one table in a query. The first is of the primary key. */
class Selected {
  private readonly driver: DataSource['driver'];
  readonly cells: readonly string[];
  readonly names: readonly string[];
  private readonly columns: readonly Column[];
  private readonly typed: readonly Column[];

  constructor(
    metadata: EntityMetadata,
    wanted: readonly string[],
    readonly alias: string,
  ) {
    const all = [
      metadata.primaryColumns[0],
      ...wanted.map((cell) => columnAt(metadata, cell)),
      metadata.discriminatorColumn,
    ];
    this.driver = dataSourceOf(metadata).driver;
    this.columns = [...new Set(all)].filter((column) => column !== undefined);
    this.typed = this.columns.map(typeColumnOf);
    this.cells = cellNames(this.columns);
    this.names = this.columns.map((_, at) => `${alias}_${at}`);
  }

  cellsIn(raw: Fields): Cells {
    const { cells, names, typed, columns, driver } = this;
    const row: Cells = {};
    for (let at = 0; at < cells.length; at++) {
      const value = raw[names[at]];
      // A link that is null is none, whatever the transformer of the key would make of it.
      row[cells[at]] =
        value === null && typed[at] !== columns[at] ? null : driver.prepareHydratedValue(value, typed[at]);
    }
    return row;
  }
}

export async function countRows(
  manager: EntityManager,
  model: EntityModel,
  query: TableQuery,
): Promise<number> {
  const [{ total }] = await queryFor(manager, model, query)
    .orderBy()
    .select('COUNT(*)', 'total')
    .getRawMany<Fields>();
  return Number(total);
}
