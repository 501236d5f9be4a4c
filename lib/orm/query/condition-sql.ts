import {
  type ColumnModel,
  type EntityModel,
  keyColumnAt,
  type RelationModel,
} from '../../entity-model/entity-model.js';
import { type Condition, stepsOf, StoredValue } from './condition.js';
import type { SortTerm, VisibleRows } from './row-query.js';
import { isShown } from './shown-rows.js';

// The tree of conditions, and an order, as SQL for the ORMs that can take some. Every value stays a parameter.

/** Words of SQL, among the names and parameters that an ORM has made. */
export type Sql<Part> = readonly (string | Part)[];

/** How one ORM spells what this file does not. The row at the top of a query has no `alias`. */
export interface SqlParts<Part> {
  table(model: EntityModel, alias: string): Part;
  column(model: EntityModel, path: string, alias: string | undefined): Part;
  /** The columns that are equal where two rows are related, with the join table between them if there is one. */
  join(
    relation: RelationModel,
    from: string | undefined,
    to: string,
  ): { readonly table?: Part; readonly pairs: readonly (readonly [Part, Part])[] };
  /** A value in the entity's form. */
  value(model: EntityModel, path: string, value: unknown): Part;
  parameter(value: unknown): Part;
}

export interface SqlOrder<Part> {
  readonly value: Sql<Part>;
  readonly direction: 'ASC' | 'DESC';
  readonly nulls: 'NULLS FIRST' | 'NULLS LAST' | undefined;
}

function joined<Part>(all: readonly Sql<Part>[], word: string): Sql<Part> {
  const whole: (string | Part)[] = [];
  for (const sql of all) {
    if (whole.length > 0) whole.push(word);
    for (const part of sql) whole.push(part);
  }
  return whole;
}

export class SqlWriter<Part> {
  private aliases = 0;

  constructor(
    private readonly parts: SqlParts<Part>,
    private readonly visible: VisibleRows | undefined,
  ) {}

  condition(condition: Condition, model: EntityModel, alias?: string): Sql<Part> {
    const { parts } = this;
    if ('of' in condition) {
      const all = condition.of.map((it) => this.condition(it, model, alias));
      const isAll = condition.kind === 'all';
      return all.length === 0
        ? [isAll ? '1 = 1' : '1 = 0']
        : ['(', ...joined(all, isAll ? ' AND ' : ' OR '), ')'];
    }
    const not = 'negated' in condition && condition.negated ? 'NOT ' : '';
    if (condition.kind === 'related')
      return [
        `${not}EXISTS `,
        ...this.subquery(condition.relation.property, condition.where, alias, () => ['1']),
      ];
    const column = parts.column(model, condition.path, alias);
    const valueOf = (it: unknown): Part =>
      it instanceof StoredValue ? parts.parameter(it.value) : parts.value(model, condition.path, it);
    if (condition.kind === 'null') return [column, ` IS ${not}NULL`];
    if (condition.kind === 'compare') return [column, ` ${condition.operator} `, valueOf(condition.value)];
    if (condition.kind === 'in')
      return [
        column,
        ` ${not}IN (`,
        ...joined(
          condition.values.map((it) => [valueOf(it)]),
          ', ',
        ),
        ')',
      ];
    const pattern = `${condition.atStart ? '' : '%'}${condition.text.replace(/[!%_[]/g, '!$&')}%`;
    return ['LOWER(', column, ') LIKE LOWER(', parts.parameter(pattern), ") ESCAPE '!'"];
  }

  /** MySQL has no words for where nulls go. */
  order(terms: readonly SortTerm[], model: EntityModel): SqlOrder<Part>[] {
    return terms.flatMap(({ path, descending, nulls }): SqlOrder<Part>[] => {
      const own = {
        value: this.valueAt(model, path),
        direction: descending ? 'DESC' : 'ASC',
        nulls: undefined,
      } as const;
      if (nulls === undefined) return [own];
      if (model.orm.dialect === 'postgres' || model.orm.dialect === 'sqlite')
        return [{ ...own, nulls: nulls === 'first' ? 'NULLS FIRST' : 'NULLS LAST' }];
      const value = ['CASE WHEN ', ...own.value, ' IS NULL THEN 1 ELSE 0 END'];
      return [{ value, direction: nulls === 'first' ? 'DESC' : 'ASC', nulls: undefined }, own];
    });
  }

  /** The value at a path, in a form that loses nothing on its way through a driver and back. */
  exactValue(model: EntityModel, path: string): Sql<Part> {
    const [value, { dialect }] = [this.valueAt(model, path), model.orm];
    const { type } = keyColumnAt(model, path) as ColumnModel;
    if (dialect === 'mysql' && type === 'float') return [...value, ' + 0e0'];
    // PGlite takes no text for bytes or a boolean.
    const isKept =
      dialect === 'sqlite'
        ? type !== 'integer'
        : type === 'binary' || (dialect === 'postgres' && type === 'boolean');
    return isKept ? value : ['CAST(', ...value, dialect === 'mysql' ? ' AS char)' : ' AS text)'];
  }

  /** Null where a read would not show a row on the way. */
  private valueAt(root: EntityModel, wholePath: string): Sql<Part> {
    const { relations, model, path } = stepsOf(root, wholePath);
    const from = (at: number, alias: string | undefined): Sql<Part> => {
      if (at === relations.length) return [this.parts.column(model, path, alias)];
      const { property } = relations[at];
      return this.subquery(property, isShown(property.related(), this.visible), alias, (inner) =>
        from(at + 1, inner),
      );
    };
    return from(0, undefined);
  }

  private subquery(
    relation: RelationModel,
    where: Condition,
    from: string | undefined,
    selected: (alias: string) => Sql<Part>,
  ): Sql<Part> {
    const [model, alias] = [relation.related(), `related${this.aliases++}`];
    const { table, pairs } = this.parts.join(relation, from, alias);
    const tables = [this.parts.table(model, alias), ...(table === undefined ? [] : [', ', table])];
    const all = [...pairs.map(([one, other]) => [one, ' = ', other]), this.condition(where, model, alias)];
    return ['(SELECT ', ...selected(alias), ' FROM ', ...tables, ' WHERE ', ...joined(all, ' AND '), ')'];
  }
}
