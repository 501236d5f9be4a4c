import type { Match, RowQuery } from '../../orm/query/row-query.js';
import type { Fields } from '../../reflection/classes.js';
import { nestedRecord } from '../../reflection/values.js';

export function conditionOf({ matches, where }: RowQuery): never {
  const all = [...matches.map(conditionFor), ...(where === undefined ? [] : [where])];
  return (all.length > 1 ? { $and: all } : (all[0] ?? {})) as never;
}

function conditionFor({ paths, keys }: Match): Fields {
  if (keys.length === 1) return nestedRecord(paths, keys[0]);
  if (paths.length === 1) return nestedRecord(paths, [{ $in: keys.map(([value]) => value) }]);
  return { $or: keys.map((values) => nestedRecord(paths, values)) };
}
