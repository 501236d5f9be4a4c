import { type EntityModel, propertiesAlong, type RelationModel } from '../../entity-model/entity-model.js';
import { rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';

// One tree of conditions, which knows no ORM. A `path` names a column of the row, or a link by its foreign key.

/** A value as the database itself gave it, which goes back with no conversion by the ORM. */
export class StoredValue {
  constructor(readonly value: unknown) {}
}

export type Comparison = '<' | '<=' | '>' | '>=';

export type Condition =
  | { readonly kind: 'all' | 'any'; readonly of: readonly Condition[] }
  | {
      readonly kind: 'in';
      readonly path: string;
      readonly values: readonly unknown[];
      readonly negated: boolean;
    }
  | {
      readonly kind: 'compare';
      readonly path: string;
      readonly operator: Comparison;
      readonly value: unknown;
    }
  | { readonly kind: 'null'; readonly path: string; readonly negated: boolean }
  /** The text occurs in the column, in any letter case. `name` is what the caller has called the condition. */
  | {
      readonly kind: 'text';
      readonly path: string;
      readonly text: string;
      readonly atStart: boolean;
      readonly name: string;
    }
  /** Some related row meets a condition, or with `negated` none does. */
  | {
      readonly kind: 'related';
      readonly relation: RowProperty<RelationModel>;
      readonly where: Condition;
      readonly negated: boolean;
    };

// These two stand only for a whole tree, and never inside one.
export const ALWAYS: Condition = { kind: 'all', of: [] };
export const NEVER: Condition = { kind: 'any', of: [] };

function joining(
  kind: 'all' | 'any',
  neutral: Condition,
  decisive: Condition,
): (of: readonly Condition[]) => Condition {
  return (given) => {
    const of = given.filter((it) => it !== neutral);
    return of.includes(decisive) ? decisive : of.length > 1 ? { kind, of } : (of.at(0) ?? neutral);
  };
}

export const allOf = joining('all', ALWAYS, NEVER);
export const anyOf = joining('any', NEVER, ALWAYS);

export function isIn(path: string, values: readonly unknown[]): Condition {
  return values.length > 0 ? { kind: 'in', path, values, negated: false } : NEVER;
}

export function compares(path: string, operator: Comparison, value: unknown): Condition {
  return { kind: 'compare', path, operator, value };
}

/** A link may be null where the column that it points at may not. */
export function canBeNull(model: EntityModel, path: string): boolean {
  return propertiesAlong(model, path.split('.')).some(
    (it) => it.nullable || (it.kind === 'column' && it.transient === true),
  );
}

export function isNull(model: EntityModel, path: string, negated = false): Condition {
  return canBeNull(model, path) ? { kind: 'null', path, negated } : negated ? ALWAYS : NEVER;
}

export function hasRelated(
  relation: RowProperty<RelationModel>,
  where: Condition,
  negated = false,
): Condition {
  if (where === NEVER) return negated ? ALWAYS : NEVER;
  return { kind: 'related', relation, where, negated };
}

/** The relations that a dotted path leads through, and the rest of it, which lies in the last one's row. */
export function stepsOf(
  model: EntityModel,
  path: string,
): { relations: RowProperty<RelationModel>[]; model: EntityModel; path: string } {
  if (!path.includes('.')) return { relations: [], model, path };
  const names = path.split('.');
  const at = propertiesAlong(model, names.slice(0, -1)).findIndex(({ kind }) => kind === 'relation');
  if (at < 0) return { relations: [], model, path };
  const relation = rowPropertiesOf(model).byPath.get(
    names.slice(0, at + 1).join('.'),
  ) as RowProperty<RelationModel>;
  const rest = stepsOf(relation.property.related(), names.slice(at + 1).join('.'));
  return { ...rest, relations: [relation, ...rest.relations] };
}
