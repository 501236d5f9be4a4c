import { whereKeys } from '../../orm/fetch/orm-retriever.js';
import type { Match, RowQuery } from '../../orm/query/row-query.js';
import type { Fields } from '../../reflection/classes.js';
import { nestedRecord } from '../../reflection/values.js';

export function conditionOf({ matches, where }: RowQuery): never {
  const all = [...matches.map(conditionFor), ...(where === undefined ? [] : [where])];
  return (all.length > 1 ? { $and: all } : (all[0] ?? {})) as never;
}

function conditionFor({ paths, keys }: Match): Fields {
  const alternatives =
    keys.length === 1
      ? [nestedRecord(paths, keys[0])]
      : whereKeys(paths, keys, (values) => ({ $in: values }));
  return alternatives.length === 1 ? alternatives[0] : { $or: alternatives };
}
