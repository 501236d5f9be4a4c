import * as drizzle from 'drizzle-orm';
import {
  type Column,
  getTableColumns,
  getTableName,
  is,
  Many,
  One,
  type Relation,
  Table,
  View,
} from 'drizzle-orm';
import { drizzleHints } from '../../errors/orm-messages.js';
import type { Join } from '../../orm/tables/tables.js';
import { getOrCreate } from '../../reflection/caches.js';
import type { Class } from '../../reflection/classes.js';
import { sameItems } from '../../reflection/equality.js';
import type { RelationDescription, TableDescription } from '../plain-rows/table-description.js';
import { describeColumn } from './describe-column.js';
import { describeView } from './describe-view.js';
import type { DrizzleDialect } from './dialects.js';
import { entityOf, tableOf } from './entity-of.js';
import { type DrizzleDatabase, schemaOf } from './private-parts.js';

/** Some columns of one table that equal some of another. */
interface TableJoin extends Join {
  readonly from: Table;
  readonly to: Table;
}

/** A join that `relations()` has given a name. */
interface NamedJoin extends TableJoin {
  readonly name: string;
  readonly relation: Relation;
}

/** Describes the tables of one database, from their constraints and from the relations of its schema. */
export class TableDescriber {
  private readonly descriptions = new WeakMap<Table, TableDescription>();
  private readonly declared: NamedJoin[];
  /** The relations without fields that nothing leads back to, which Drizzle cannot query either. */
  private readonly unpaired: Pick<NamedJoin, 'name' | 'relation'>[] = [];
  /** Undefined for a database that was given no schema, which may have any table. */
  private readonly tables: Set<Table> | undefined;

  constructor(
    db: DrizzleDatabase,
    private readonly dialect: DrizzleDialect,
  ) {
    const { schema, fullSchema, tableNamesMap } = schemaOf(db);
    this.declared = Object.values(schema ?? {})
      .flatMap(({ relations }) => Object.entries(relations))
      .flatMap(([name, relation]) => {
        const [from, to] = [relation.sourceTable, relation.referencedTable];
        try {
          const { fields, references } = drizzle.normalizeRelation(schema ?? {}, tableNamesMap, relation);
          return { name, relation, from, to, own: namesOf(from, fields), other: namesOf(to, references) };
        } catch {
          this.unpaired.push({ name, relation });
          return [];
        }
      });
    const listed = [
      ...Object.values(fullSchema).filter((it) => is(it, Table)),
      ...this.declared.flatMap(({ from, to }) => [from, to]),
    ];
    this.tables = schema && new Set(listed);
    for (const table of this.tables ?? [])
      for (const { to } of this.constraintsOf(table)) this.tables?.add(to);
  }

  classes(): Class[] | undefined {
    return this.tables && [...this.tables].map((table) => entityOf(table));
  }

  describe(type: Class): TableDescription | undefined {
    const table = tableOf(type);
    if (is(table, View))
      return this.dialect.hasView(table) ? describeView(type, table, this.dialect.name) : undefined;
    if (table === undefined || !(this.tables?.has(table) ?? this.dialect.hasTable(table))) return undefined;
    return getOrCreate(this.descriptions, table, () => {
      const { name, schema } = this.dialect.configOf(table as never);
      const columns = Object.entries<Column>(getTableColumns(table));
      return {
        type,
        table: schema === undefined ? name : `${schema}.${name}`,
        columns: columns.map(([property, column]) => describeColumn(property, column, this.dialect.name)),
        primaryKey: this.primaryKeyOf(table),
        uniqueKeys: this.uniqueKeysOf(table),
        relations: this.relationsOf(table),
        whyAbsent: (property) => this.whyAbsent(table, property),
      };
    });
  }

  private whyAbsent(table: Table, name: string): string {
    if (this.tables === undefined) return drizzleHints.noSchema();
    const list = this.unpaired.find((it) => it.name === name && it.relation.sourceTable === table);
    return list
      ? drizzleHints.noWayBack(name, getTableName(list.relation.referencedTable))
      : drizzleHints.noRelation();
  }

  private uniqueKeysOf(table: Table): string[][] {
    const { uniqueConstraints, indexes } = this.dialect.configOf(table as never);
    const uniques = [
      ...Object.values<Column>(getTableColumns(table))
        .filter(({ isUnique }) => isUnique)
        .map((column) => [column]),
      ...uniqueConstraints.map((it) => it.columns),
      ...indexes
        .filter(({ config }) => config.unique && !config.where)
        .map(({ config }) => config.columns as unknown as Column[]),
    ];
    // An index on an expression names no column.
    return uniques.map((key) => namesOf(table, key)).filter((names) => names.every(Boolean));
  }

  /** `one` may name any columns, where a foreign key has to point at unique ones. */
  private isLoose(join: TableJoin): boolean {
    const keys = [this.primaryKeyOf(join.to), ...this.uniqueKeysOf(join.to)].filter((key) => key.length > 0);
    const isUnique = keys.some((key) => key.every((name) => join.other.includes(name)));
    return !isUnique && !this.constraintsOf(join.from).some((it) => isSameJoin(it, join));
  }

  private primaryKeyOf(table: Table): string[] {
    const { primaryKeys } = this.dialect.configOf(table as never);
    return namesOf(
      table,
      primaryKeys.at(0)?.columns ?? Object.values(getTableColumns(table)).filter(({ primary }) => primary),
    );
  }

  private constraintsOf(from: Table): TableJoin[] {
    return this.dialect.configOf(from as never).foreignKeys.map((key) => {
      const { columns, foreignTable: to, foreignColumns } = key.reference();
      return { from, to, own: namesOf(from, columns), other: namesOf(to, foreignColumns) };
    });
  }

  private relationsOf(table: Table): RelationDescription[] {
    const lists = this.declared.filter((it) => !this.isLink(it));
    const links = this.linksOf(table).map(({ name, implied, ...join }): RelationDescription => {
      const inverse = lists.find((list) => isSameJoin(reversed(list), join))?.name;
      const { own, other, to } = join;
      return {
        kind: 'link',
        name,
        implied,
        isLoose: this.isLoose(join),
        inverse,
        target: entityOf(to),
        own,
        other,
      };
    });
    const children = lists
      .filter(({ from }) => from === table)
      .map((list): RelationDescription => {
        const { name, own, other, to, relation } = list;
        const inverse = this.linksOf(to).find((link) => isSameJoin(reversed(list), link))?.name;
        const kind = is(relation, Many) ? 'children' : 'child';
        return { kind, name, inverse, target: entityOf(to), own, other };
      });
    return [...links, ...children];
  }

  /** Every foreign key of a table is a link, so that what is written into it is checked. */
  private linksOf(table: Table): (TableJoin & { readonly name: string; readonly implied?: boolean })[] {
    const named = this.declared.filter((it) => it.from === table && this.isLink(it));
    const others = [
      ...this.constraintsOf(table),
      ...this.declared.filter((it) => it.to === table && !this.isLink(it)).map(reversed),
    ];
    const unnamed = others.filter(
      (join, at) => ![...named, ...others.slice(0, at)].some((it) => isSameJoin(it, join)),
    );
    return [...named, ...unnamed.map((join, at) => ({ ...join, name: `~link${at}`, implied: true }))];
  }

  /** `one` may list its fields on either side of a foreign key. */
  private isLink(join: NamedJoin): boolean {
    const { relation, from, to, own, other } = join;
    if (!is(relation, One) || relation.config === undefined) return false;
    if (this.constraintsOf(from).some((it) => isSameJoin(it, join))) return true;
    if (this.constraintsOf(to).some((it) => isSameJoin(it, reversed(join)))) return false;
    if (!sameItems(own, this.primaryKeyOf(from))) return true;
    // Of two tables with one key, the one that makes it is the parent.
    return sameItems(other, this.primaryKeyOf(to)) && !getTableColumns(from)[own[0]].hasDefault;
  }
}

/** A constraint has copies of the columns. */
function namesOf(table: Table, columns: readonly Column[]): string[] {
  const all = Object.entries(getTableColumns(table));
  return columns.map(({ name }) => all.find(([, column]) => column.name === name)?.[0] as string);
}

function reversed({ from, to, own, other }: TableJoin): TableJoin {
  return { from: to, to: from, own: other, other: own };
}

function isSameJoin(one: TableJoin, two: TableJoin): boolean {
  const pairs = ({ own, other }: TableJoin): string[] => own.map((name, at) => `${name} ${other[at]}`).sort();
  return one.from === two.from && one.to === two.to && sameItems(pairs(one), pairs(two));
}
