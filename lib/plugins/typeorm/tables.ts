import type { EntityManager, EntityMetadata, ObjectLiteral } from 'typeorm';
import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import { ormErrors } from '../../errors/orm-messages.js';
import type { ItemCounts } from '../../orm/fetch/count-items.js';
import { cellsBy } from '../../orm/tables/cells.js';
import type { Cells, EntityMaker, RowUpdate, TableQuery, Tables } from '../../orm/tables/tables.js';
import { getOrCreate } from '../../reflection/caches.js';
import { nestedRecord } from '../../reflection/values.js';
import { cellNames, joinOf, metadataFor, metadataIn, valueSetOf } from './cells.js';
import { Conditions, queryFor } from './conditions.js';
import { countItems } from './count-items.js';
import { isComputed } from './describe-column.js';
import { TypeOrmEntities } from './entity-maker.js';
import { joinTablesOf } from './join-tables.js';
import { type Column, dataSourceOf } from './metadata.js';
import { selectCells } from './select-cells.js';

const keys = new WeakMap<EntityModel, string[]>();

/** Reads and writes single tables through TypeORM's query builders, which apply its transformers and timestamps. */
export class TypeOrmTables implements Tables {
  readonly join = joinOf;
  readonly entities: EntityMaker;
  readonly joinTables: Tables['joinTables'];

  constructor(
    private readonly manager: EntityManager,
    readonly catalog: Tables['catalog'],
  ) {
    this.entities = new TypeOrmEntities(manager);
    this.joinTables = joinTablesOf(manager);
  }

  keyCells(model: EntityModel): readonly string[] {
    return getOrCreate(keys, model, () => cellNames(metadataFor(model).primaryColumns));
  }

  select(model: EntityModel, wanted: readonly string[], query: TableQuery): Promise<Cells[]> {
    return selectCells(this.manager, model, wanted, query);
  }

  async count(model: EntityModel, query: TableQuery): Promise<number> {
    const builder = queryFor(this.manager, model, query).select('COUNT(*)', 'total').orderBy();
    return Number((await builder.getRawOne<Cells>())?.total);
  }

  countItems(relation: RelationModel, owners: readonly KeyValues[], query: TableQuery): Promise<ItemCounts> {
    return countItems(this.manager, relation, owners, query);
  }

  async insert(model: EntityModel, rows: readonly Cells[]): Promise<Cells[]> {
    const metadata = writable(metadataIn(this.manager, model));
    const { driver } = dataSourceOf(metadata);
    const madeColumns = metadata.getInsertionReturningColumns();
    // TypeORM leaves out a serial column, even where it has a value, unless that is named.
    const hasSerial = (row: Cells): boolean =>
      metadata.generatedColumns.some(
        (it) => it.generationStrategy === 'increment' && row[it.propertyPath] != null,
      );
    const inOne =
      (driver.isReturningSqlSupported('insert') || madeColumns.length === 0) && !rows.some(hasSerial);
    const made: Cells[] = [];
    for (const some of inOne ? [rows] : rows.map((row) => [row])) {
      const named = insertedCells(metadata, hasSerial(some[0]));
      const values = some.map((row) => valueSetOf(metadata, row));
      const insert = this.manager.createQueryBuilder().insert().into(metadata.target, named);
      await insert.values(values).callListeners(false).execute();
      for (const valueSet of values) {
        const known = madeColumns.filter((it) => it.getEntityValue(valueSet) !== undefined);
        made.push(cellsBy(cellNames(known), (_, at) => known[at].getEntityValue(valueSet)));
      }
    }
    return made;
  }

  async update(model: EntityModel, { where, cells }: RowUpdate): Promise<boolean> {
    const metadata = updatable(metadataIn(this.manager, model), Object.keys(cells));
    const conditions = new Conditions(metadata);
    return (
      (await this.set(metadata, valueSetOf(metadata, cells), conditions.having(where), conditions)) !== 0
    );
  }

  async updateMany(model: EntityModel, updates: readonly RowUpdate[]): Promise<boolean> {
    const names = [...new Set(updates.flatMap(({ cells }) => Object.keys(cells)))];
    const metadata = updatable(metadataIn(this.manager, model), names);
    const conditions = new Conditions(metadata);
    const rows = updates.map(({ where }) => conditions.having(where));
    const choices = names.map((name) => {
      const sql = conditions.choice(
        name,
        updates.flatMap(({ cells }, at) => (name in cells ? [[rows[at], cells[name]]] : [])),
      );
      return () => sql;
    });
    const affected = await this.set(metadata, nestedRecord(names, choices), rows.join(' OR '), conditions);
    return (affected ?? updates.length) === updates.length;
  }

  private async set(
    metadata: EntityMetadata,
    values: ObjectLiteral,
    condition: string,
    { parameters }: Conditions,
  ): Promise<number | undefined> {
    const builder = this.manager.createQueryBuilder().update(metadata.target).set(values);
    return (
      await builder.where(`(${condition})`, parameters).updateEntity(false).callListeners(false).execute()
    ).affected;
  }

  async delete(model: EntityModel, rows: readonly KeyValues[], softly: boolean): Promise<void> {
    const metadata = metadataIn(this.manager, model);
    const conditions = new Conditions(metadata);
    const condition = conditions.anyOf(metadata.primaryColumns, rows);
    const start = this.manager.createQueryBuilder();
    const builder = softly
      ? start.softDelete().from(metadata.target).updateEntity(false)
      : start.delete().from(writable(metadata).target);
    await builder.where(condition, conditions.parameters).callListeners(false).execute();
  }
}

/** Undefined leaves the choice to TypeORM, which would name a generated column too. */
function insertedCells({ columns }: EntityMetadata, withSerial: boolean): string[] | undefined {
  if (!withSerial && !columns.some(({ asExpression }) => asExpression)) return undefined;
  const isTaken = (column: Column): boolean =>
    column.isInsert && !isComputed(column) && (withSerial || column.generationStrategy !== 'increment');
  return cellNames(columns.filter(isTaken));
}

function updatable(metadata: EntityMetadata, cells: readonly string[]): EntityMetadata {
  const moves = metadata.treeParentRelation?.joinColumns.some(({ propertyPath }) =>
    cells.includes(propertyPath),
  );
  return moves ? writable(metadata) : metadata;
}

/** Only `save` keeps the closure table, the nested sets or the paths of a tree in order. */
function writable(metadata: EntityMetadata): EntityMetadata {
  if (metadata.treeType !== undefined && metadata.treeType !== 'adjacency-list')
    throw ormErrors.treeEntity(metadata.name);
  return metadata;
}
