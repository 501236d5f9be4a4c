import { type EntityManager, raw, ReferenceKind } from '@mikro-orm/core';
import { type EntityModel, keyColumnAt, type RelationModel } from '../../entity-model/entity-model.js';
import { listFailures } from '../../errors/list-messages.js';
import { toGedaError } from '../../errors/transfer-failure.js';
import { type Sql, type SqlParts, SqlWriter } from '../../orm/query/condition-sql.js';
import type { SortTerm, VisibleRows } from '../../orm/query/row-query.js';
import type { Fields } from '../../reflection/classes.js';
import { metadataOf } from './describe-entity.js';
import type { Metadata, Prop } from './metadata.js';
import { queryBuilder } from './query-builder.js';

/** `text` gets the alias that MikroORM has given to the row at the top. */
interface Fragment {
  readonly text: (top: string) => string;
  readonly values?: readonly unknown[];
}

type Part = Fragment | Promise<Fragment>;

/** MikroORM's own conditions on a collection pass by the item's filters, and its joins for an order take none. */
export class RawSql {
  readonly writer: SqlWriter<Part>;

  constructor(
    private readonly em: EntityManager,
    visible: VisibleRows | undefined,
  ) {
    const parameter = (value: unknown): Part => ({ text: () => '?', values: [value] });
    const parts: SqlParts<Part> = {
      parameter,
      table: (model, alias) => this.table(metadataOf(model).class, alias),
      column: (model, path, alias) => this.column(propAt(model, path), alias),
      join: (relation, from, to) => this.join(relation, from, to),
      value: (model, path, value) => parameter(keyColumnAt(model, path)?.toDatabase?.(value) ?? value),
    };
    this.writer = new SqlWriter(parts, visible);
  }

  /** A raw fragment, which serves one query. */
  async fragment(sql: Sql<Part>, top?: string): Promise<string> {
    const all = await Promise.all(
      sql.map(async (it) => (typeof it === 'string' ? { text: () => it } : await it)),
    );
    const text = (alias: string): string => all.map((it) => it.text(alias)).join('');
    const values = all.flatMap((it: Fragment) => it.values ?? []);
    return top === undefined ? raw(text, values) : raw(text(top), values);
  }

  async order(terms: readonly SortTerm[], model: EntityModel): Promise<Fields[]> {
    const order: Fields[] = [];
    for (const { value, direction, nulls } of this.writer.order(terms, model))
      order.push({ [await this.fragment(value)]: `${direction} ${nulls ?? ''}`.trim().toLowerCase() });
    return order;
  }

  /** A query builder knows the table's schema, its subclasses and its filters. */
  private async table(type: unknown, alias: string): Promise<Fragment> {
    const builder = queryBuilder(this.em, type, 'own').select(raw(`${this.quote('own')}.*`));
    await builder.applyFilters();
    const text = `(${builder.getQuery()}) ${this.quote(alias)}`;
    return { text: () => text, values: builder.getParams() };
  }

  private column(prop: Prop, alias: string | undefined): Part {
    const formula =
      prop.kind === ReferenceKind.SCALAR
        ? (prop.formula as ((alias: string) => string) | undefined)
        : undefined;
    return formula
      ? { text: (top) => `(${formula(this.quote(alias ?? top))})` }
      : this.named(alias, prop.fieldNames[0]);
  }

  private named(alias: string | undefined, column: string): Part {
    return { text: (top) => `${this.quote(alias ?? top)}.${this.quote(column)}` };
  }

  private join(
    relation: RelationModel,
    from: string | undefined,
    to: string,
  ): ReturnType<SqlParts<Part>['join']> {
    const [near, far] = [metadataOf(relation.holder), metadataOf(relation.related())];
    const prop = near.properties[relation.name];
    const pairs = (
      one: string | undefined,
      own: readonly string[],
      other: string,
      theirs: readonly string[],
    ): [Part, Part][] => own.map((column, at) => [this.named(one, column), this.named(other, theirs[at])]);
    if (prop.kind === ReferenceKind.MANY_TO_MANY) {
      const link = `${to}_link`;
      const keyOf = (metadata: Metadata): string[] =>
        metadata.getPrimaryProps().flatMap(({ fieldNames }) => fieldNames);
      return {
        table: this.table(prop.pivotEntity, link),
        pairs: [
          ...pairs(from, keyOf(near), link, prop.joinColumns),
          ...pairs(to, keyOf(far), link, prop.inverseJoinColumns),
        ],
      };
    }
    if (relation.foreignKey) return { pairs: pairs(from, prop.fieldNames, to, prop.referencedColumnNames) };
    const back = far.properties[prop.mappedBy];
    return { pairs: pairs(from, back.referencedColumnNames, to, back.fieldNames) };
  }

  private quote(name: string): string {
    return this.em.getPlatform().quoteIdentifier(name);
  }
}

/** An embeddable that is stored as JSON has no columns to compare. */
function propAt(model: EntityModel, path: string): Prop {
  const [first, ...names] = path.split('.');
  return names.reduce(
    (prop, name) => {
      if (prop.object) throw toGedaError(listFailures.notStored(), true);
      return prop.embeddedProps[name] as Prop;
    },
    metadataOf(model).properties[first] as Prop,
  );
}
