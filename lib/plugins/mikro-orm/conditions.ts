import { type EntityModel, keyColumnAt } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import type { Match, RowQuery } from '../../orm/query/row-query.js';
import type { Fields } from '../../reflection/classes.js';
import { nestedRecord } from '../../reflection/values.js';

export function conditionOf({ matches, where }: RowQuery): never {
  // MikroORM puts no brackets around raw SQL, whose OR would reach the other conditions. It does around its own.
  const never = matches.length > 0 && nestedRecord(matches[0].paths.slice(0, 1), [{ $in: [] }]);
  const all = [
    ...matches.map(conditionFor),
    ...(where === undefined ? [] : [never ? { $or: [where, never] } : where]),
  ];
  return (all.length > 1 ? { $and: all } : (all[0] ?? {})) as never;
}

/** For `populate`, which takes an `$and` for a condition on the key. Each match has a path of its own. */
export function flatConditionOf(matches: readonly Match[]): Fields {
  const values = matches.map(({ keys }) =>
    keys.length === 1 ? keys[0][0] : { $in: keys.map(([value]) => value) },
  );
  return nestedRecord(
    matches.map(({ paths }) => paths[0]),
    values,
  );
}

function conditionFor({ paths, keys }: Match): Fields {
  if (keys.length === 1) return nestedRecord(paths, keys[0]);
  if (paths.length === 1) return nestedRecord(paths, [{ $in: keys.map(([value]) => value) }]);
  return { $or: keys.map((values) => nestedRecord(paths, values)) };
}

/** The driver takes values as the columns have them. */
export function storedCondition(model: EntityModel, matches: readonly Match[]): never {
  const stored = (value: unknown, path: string): unknown =>
    value === null ? null : (keyColumnAt(model, path)?.toDatabase?.(value) ?? value);
  const keysOf = ({ paths, keys }: Match): KeyValues[] =>
    keys.map((key) => key.map((it, at) => stored(it, paths[at])));
  return conditionOf({ matches: matches.map((match) => ({ ...match, keys: keysOf(match) })) });
}
