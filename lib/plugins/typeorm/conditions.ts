import {
  Brackets,
  type EntityManager,
  type EntityMetadata,
  FindOperator,
  type ObjectLiteral,
  type SelectQueryBuilder,
} from 'typeorm';
import type { EntityModel } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import { dialectOf } from '../../entity-model/sql-types.js';
import { rowFailures } from '../../errors/row-messages.js';
import { toGedaError } from '../../errors/transfer-failure.js';
import { SqlWriter } from '../../orm/query/condition-sql.js';
import {
  type CellMatch,
  type Cells,
  type RowLock,
  subqueryLock,
  type TableQuery,
} from '../../orm/tables/tables.js';
import { isObject } from '../../reflection/values.js';
import { columnAt, metadataIn, typeColumnOf } from './cells.js';
import { type Column, dataSourceOf } from './metadata.js';
import { sqlPartsOf } from './sql-parts.js';

/** Writes conditions as SQL. Every value becomes a parameter, and every name comes from the metadata. */
export class Conditions {
  /** Without `alias`, the columns stand by their bare names. */
  constructor(
    private readonly metadata: EntityMetadata,
    private readonly alias?: string,
    readonly parameters: ObjectLiteral = {},
    private readonly counter = { next: 0 },
  ) {}

  nameOf(column: Column, alias = this.alias): string {
    const { driver } = dataSourceOf(this.metadata);
    return (alias === undefined ? '' : `${driver.escape(alias)}.`) + driver.escape(column.databaseName);
  }

  /** That the columns have one of some keys. */
  anyOf(columns: readonly Column[], keys: readonly KeyValues[]): string {
    if (columns.length === 1 && keys.length > 1)
      return `${this.nameOf(columns[0])} IN (:...${this.add(keys.map(([value]) => this.stored(columns[0], value)))})`;
    const equals = (column: Column, value: unknown): string =>
      `${this.nameOf(column)} ${value === null ? 'IS NULL' : `= :${this.add(this.stored(column, value))}`}`;
    return `(${keys.map((key) => columns.map((column, at) => equals(column, key[at])).join(' AND ')).join(' OR ')})`;
  }

  /** A subquery reads from its transaction's snapshot unless it has a `lock` of its own. */
  matching({ paths, keys, through: [link, ...further] = [] }: CellMatch, lock = ''): string {
    if (link === undefined)
      return this.anyOf(
        paths.map((cell) => this.column(cell)),
        keys,
      );
    const related = metadataIn(this.metadata, link.relation.related());
    const { driver } = dataSourceOf(related);
    const alias = `linked${further.length}`;
    const inner = new Conditions(related, alias, this.parameters, this.counter);
    const table = related.tablePath
      .split('.')
      .map((name) => name && driver.escape(name))
      .join('.');
    const joins = link.own.map(
      (cell, at) => `${this.nameOf(this.column(cell))} = ${inner.nameOf(inner.column(link.other[at]))}`,
    );
    const all = [...joins, inner.matching({ paths, keys, through: further }, lock)];
    return `EXISTS (SELECT 1 FROM ${table} ${driver.escape(alias)} WHERE ${all.join(' AND ')}${lock})`;
  }

  having(cells: Cells): string {
    return this.matching({ paths: Object.keys(cells), keys: [Object.values(cells)] });
  }

  /** The value for a cell in each row that meets a condition. Other rows keep theirs. */
  choice(cell: string, cases: readonly (readonly [condition: string, value: unknown])[]): string {
    const column = this.column(cell);
    const branches = cases.map(([condition, value]) => {
      const isNoLink = value === null && column.isVirtual;
      return `WHEN ${condition} THEN :${this.add(isNoLink ? null : this.stored(column, value))}`;
    });
    return `CASE ${branches.join(' ')} ELSE ${this.nameOf(column)} END`;
  }

  private column(cell: string): Column {
    return columnAt(this.metadata, cell) as Column;
  }

  private stored(column: Column, value: unknown): unknown {
    return dataSourceOf(this.metadata).driver.preparePersistentValue(value, typeColumnOf(column));
  }

  private add(value: unknown): string {
    const name = `geda_${this.counter.next++}`;
    this.parameters[name] = value;
    return name;
  }
}

type Builder = SelectQueryBuilder<ObjectLiteral>;

/** Starts a query for some rows, under the alias `row`. It passes by the result cache. */
export function queryFor(manager: EntityManager, model: EntityModel, query: TableQuery): Builder {
  const { matches, condition, where, withHidden, locks } = query;
  const metadata = metadataIn(manager, model);
  const builder = manager.createQueryBuilder<ObjectLiteral>(metadata.target, 'row').cache(false);
  const conditions = new Conditions(metadata, 'row');
  if (withHidden) builder.withDeleted();
  for (const match of matches) builder.andWhere(conditions.matching(match, subqueryLock(model, locks)));
  if (condition !== undefined) {
    const writer = new SqlWriter(sqlPartsOf(manager, conditions.parameters), query.visible);
    builder.andWhere(writer.condition(condition, model).join(''));
  }
  if (query.needsWhere && mayDropNull(manager) && holdsNull(where))
    throw toGedaError(rowFailures.droppedNull(), true);
  // A user's `where` stands in a query of its own, so that neither its OR nor its joins reach the other conditions.
  if (where !== undefined && metadata.primaryColumns.length === 0)
    builder.andWhere(new Brackets((inner) => inner.where(where as ObjectLiteral)));
  else if (where !== undefined) {
    const inner = builder.subQuery().select('1').from(metadata.target, 'found');
    inner
      .setFindOptions({ where: where as ObjectLiteral, loadEagerRelations: false })
      .select([])
      .orderBy();
    const same = metadata.primaryColumns.map((column, at) => {
      inner.addSelect(conditions.nameOf(column, 'found'), `key${at}`);
      return `met.${builder.escape(`key${at}`)} = ${conditions.nameOf(column)}`;
    });
    builder.andWhere(
      `EXISTS (SELECT 1 FROM ${inner.getQuery()} met WHERE ${same.join(' AND ')})`,
      inner.getParameters(),
    );
  }
  return locking(builder.setParameters(conditions.parameters), metadata, locks);
}

export function locking(builder: Builder, metadata: EntityMetadata, lock: RowLock | undefined): Builder {
  const { type } = dataSourceOf(metadata).options;
  if (lock === undefined || dialectOf(type) === 'sqlite') return builder;
  const exclusive = type === 'postgres' ? 'for_no_key_update' : 'pessimistic_write';
  return builder.setLock(lock === 'share' ? 'pessimistic_read' : exclusive);
}

/** TypeORM sorts by an expression only under the name that it is selected by. */
export function sort(manager: EntityManager, builder: Builder, model: EntityModel, query: TableQuery): void {
  const parameters = {};
  const writer = new SqlWriter(sqlPartsOf(manager, parameters, 'sort'), query.visible);
  writer.order(query.order ?? [], model).forEach(({ value, direction, nulls }, at) => {
    builder.addSelect(value.join(''), `sorted_${at}`).addOrderBy(`sorted_${at}`, direction, nulls);
  });
  builder.setParameters(parameters);
}

/** By default, TypeORM 0.3 takes a null in a `where` for no condition. */
function mayDropNull(manager: EntityManager): boolean {
  return dataSourceOf(manager).options.invalidWhereValuesBehavior?.null !== 'sql-null';
}

function holdsNull(where: unknown): boolean {
  if (where instanceof FindOperator) return false;
  return where === null || (isObject(where) && Object.values(where).some(holdsNull));
}
