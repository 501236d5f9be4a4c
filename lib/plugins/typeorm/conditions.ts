import type { EntityMetadata, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { type EntityModel, propertiesAlong } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import type { SortTerm } from '../../orm/query/row-query.js';
import { cellAt } from '../../orm/tables/cells.js';
import type { CellMatch, Cells, TableQuery } from '../../orm/tables/tables.js';
import { addNew } from '../../reflection/lists.js';
import { columnAt, joinOf, metadataFor, typeColumnOf } from './cells.js';
import { type Column, dataSourceOf } from './metadata.js';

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

  matching({ paths, keys, through: [link, ...further] = [] }: CellMatch): string {
    if (link === undefined)
      return this.anyOf(
        paths.map((cell) => this.column(cell)),
        keys,
      );
    // Each data source may have the table in another schema.
    const related = dataSourceOf(this.metadata).getMetadata(metadataFor(link.relation.related()).target);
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
    const all = [...joins, inner.matching({ paths, keys, through: further })];
    return `EXISTS (SELECT 1 FROM ${table} ${driver.escape(alias)} WHERE ${all.join(' AND ')})`;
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

/** A user's `where` stands in a query of its own, so that neither its OR nor its joins reach the other conditions. */
export function narrow(builder: Builder, { matches, where, withHidden }: TableQuery): Builder {
  const metadata = builder.expressionMap.mainAlias?.metadata as EntityMetadata;
  const conditions = new Conditions(metadata, builder.alias);
  if (withHidden) builder.withDeleted();
  for (const match of matches) builder.andWhere(conditions.matching(match));
  if (where !== undefined) {
    const inner = builder.subQuery().select('1').from(metadata.target, 'found');
    inner.setFindOptions({ where: where as ObjectLiteral, loadEagerRelations: false }).select('1');
    const own = inner.expressionMap.wheres.splice(0);
    const same = metadata.primaryColumns.map(
      (it) => `${conditions.nameOf(it, 'found')} = ${conditions.nameOf(it)}`,
    );
    inner.where(same.join(' AND '));
    if (own.length > 0)
      inner.expressionMap.wheres.push({ type: 'and', condition: { operator: 'brackets', condition: own } });
    builder.andWhere(`EXISTS ${inner.getQuery()}`).setParameters(inner.getParameters());
  }
  return builder.setParameters(conditions.parameters);
}

/** Joins the to-one relations on the way to each column. */
export function sort(builder: Builder, model: EntityModel, order: readonly SortTerm[]): void {
  const aliases = new Map<string, string>();
  const sorted = new Set<string>();
  for (const [index, { path, descending }] of order.entries()) {
    const names = path.split('.');
    let [alias, start, holder] = [builder.alias, 0, model];
    const properties = propertiesAlong(model, names);
    properties.slice(0, -1).forEach((property, at) => {
      if (property.kind !== 'relation') return;
      const relation = `${alias}.${names.slice(start, at + 1).join('.')}`;
      if (!aliases.has(relation))
        builder.leftJoin(relation, aliases.set(relation, `sorted${aliases.size}`).get(relation) as string);
      [alias, start, holder] = [aliases.get(relation) as string, at + 1, property.related()];
    });
    const direction = descending ? 'DESC' : 'ASC';
    const cell = cellAt(holder, names.slice(start).join('.'), joinOf);
    // A relation and a part of the key may be one column, and TypeORM would take the later direction.
    if (!addNew(sorted, `${alias}.${cell}`)) continue;
    const { query, isVirtualProperty } = columnAt(metadataFor(holder), cell) as Column;
    if (!isVirtualProperty || query === undefined) builder.addOrderBy(`${alias}.${cell}`, direction);
    else
      builder
        .addSelect(`(${query(builder.escape(alias))})`, `sorted_${index}`)
        .addOrderBy(`sorted_${index}`, direction);
  }
}
