import type { EntityManager, EntityMetadata, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { ormErrors } from '../../errors/orm-messages.js';
import { getOrCreate } from '../../reflection/caches.js';
import type { Fields } from '../../reflection/classes.js';
import type { KeyValues } from '../fetch-by-keys.js';
import type { RowFinder } from '../orm-retriever.js';
import type { Cells, EntityMaker, Join, TableQuery, Tables } from '../tables/tables.js';
import { cellNames, columnAt, joinOf, metadataFor, relationFor, typeColumnOf, valueSetOf } from './cells.js';
import { Conditions, narrow, sort } from './conditions.js';
import { TypeOrmEntities } from './entity-maker.js';
import { joinTablesOf } from './join-tables.js';
import { dataSourceOf } from './metadata.js';

const joins = new WeakMap<RelationModel, Join>();
const keys = new WeakMap<EntityModel, string[]>();

/** Reads and writes single tables through TypeORM's query builders, which apply its transformers and timestamps. */
export class TypeOrmTables implements Tables {
  readonly entities: EntityMaker;
  readonly joinTables: Tables['joinTables'];

  constructor(
    private readonly manager: EntityManager,
    readonly finder: RowFinder,
  ) {
    this.entities = new TypeOrmEntities(manager);
    this.joinTables = joinTablesOf(manager);
  }

  keyCells(model: EntityModel): readonly string[] {
    return getOrCreate(keys, model, () => cellNames(metadataFor(model).primaryColumns));
  }

  join(relation: RelationModel): Join {
    return getOrCreate(joins, relation, () => joinOf(relationFor(relation)));
  }

  async select(model: EntityModel, wanted: readonly string[], query: TableQuery): Promise<Cells[]> {
    const metadata = metadataFor(model);
    const { driver } = dataSourceOf(metadata);
    const columns = [
      ...new Set([...wanted.map((cell) => columnAt(metadata, cell)), metadata.discriminatorColumn]),
    ].filter((it) => it !== undefined);
    const [cells, typed, aliases] = [
      cellNames(columns),
      columns.map(typeColumnOf),
      columns.map((_, at) => `c${at}`),
    ];
    const builder = this.from(metadata, query).select([]);
    cells.forEach((cell, at) => builder.addSelect(`row.${cell}`, aliases[at]));
    builder.orderBy();
    sort(builder, model, query.order ?? []);
    // MySQL and SQLite take no offset without a limit.
    builder.offset(query.skip).limit(query.take ?? (query.skip && Number.MAX_SAFE_INTEGER));
    const { dialect } = model.orm;
    if (query.locks && dialect !== 'sqlite')
      builder.setLock(driver.options.type === 'postgres' ? 'for_no_key_update' : 'pessimistic_write');
    return (await builder.getRawMany<Fields>()).map((raw) => {
      const row: Cells = {};
      for (let at = 0; at < cells.length; at++) {
        const value = raw[aliases[at]];
        row[cells[at]] =
          value === null && typed[at] !== columns[at] ? null : driver.prepareHydratedValue(value, typed[at]);
      }
      return row;
    });
  }

  async count(model: EntityModel, query: TableQuery): Promise<number> {
    const builder = this.from(metadataFor(model), query).select('COUNT(*)', 'total').orderBy();
    return Number((await builder.getRawOne<Fields>())?.total);
  }

  async insert(model: EntityModel, rows: readonly Cells[]): Promise<Cells[]> {
    const metadata = writable(model);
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
      const named = hasSerial(some[0])
        ? cellNames(metadata.columns.filter((it) => it.isInsert && !it.isVirtualProperty && !it.asExpression))
        : undefined;
      const values = some.map((row) => valueSetOf(metadata, row));
      await this.manager
        .createQueryBuilder()
        .insert()
        .into(metadata.target, named)
        .values(values)
        .callListeners(false)
        .execute();
      for (const valueSet of values)
        made.push(
          Object.fromEntries(
            madeColumns
              .map((it) => [it.propertyPath, it.getEntityValue(valueSet)])
              .filter(([, value]) => value !== undefined),
          ) as Cells,
        );
    }
    return made;
  }

  async update(model: EntityModel, where: Cells, cells: Cells): Promise<boolean> {
    const { treeParentRelation: parent } = metadataFor(model);
    const metadata = parent?.joinColumns.some(({ propertyPath }) => propertyPath in cells)
      ? writable(model)
      : metadataFor(model);
    const conditions = new Conditions(metadata);
    const condition = conditions.matching({ paths: Object.keys(where), keys: [Object.values(where)] });
    const builder = this.manager
      .createQueryBuilder()
      .update(metadata.target)
      .set(valueSetOf(metadata, cells));
    const { affected } = await builder
      .where(condition, conditions.parameters)
      .updateEntity(false)
      .callListeners(false)
      .execute();
    return affected !== 0;
  }

  async delete(model: EntityModel, rows: readonly KeyValues[], softly: boolean): Promise<void> {
    const metadata = softly ? metadataFor(model) : writable(model);
    const conditions = new Conditions(metadata);
    const condition = conditions.anyOf(metadata.primaryColumns, rows);
    const start = this.manager.createQueryBuilder();
    const builder = softly
      ? start.softDelete().from(metadata.target).updateEntity(false)
      : start.delete().from(metadata.target);
    await builder.where(condition, conditions.parameters).callListeners(false).execute();
  }

  private from(metadata: EntityMetadata, query: TableQuery): SelectQueryBuilder<ObjectLiteral> {
    return narrow(this.manager.createQueryBuilder<ObjectLiteral>(metadata.target, 'row'), metadata, query);
  }
}

/** Only `save` keeps the closure table, the nested sets or the paths of a tree in order. */
function writable(model: EntityModel): EntityMetadata {
  const metadata = metadataFor(model);
  if (metadata.treeType !== undefined && metadata.treeType !== 'adjacency-list')
    throw ormErrors.treeEntity(model.name);
  return metadata;
}
