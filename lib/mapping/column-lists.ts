import { mappingMessages } from '../errors/mapping-messages.js';
import type { Class } from '../reflection/classes.js';
import { isArray, isPlainObject } from '../reflection/values.js';
import { createBinding, type Mapping, withBindings, withMistake } from './mapping.js';

const LISTS = ['readOnly', 'writable'];

/** Binds the columns that `FieldsOf`, or the DSL's `withFields`, has been given. */
export function withColumns(mapping: Mapping, lists: unknown, owner: Class): Mapping {
  if (!isPlainObject(lists)) return withMistake(mapping, '', mappingMessages.notColumnLists());
  let result = mapping;
  const listOf = new Map<string, string>();
  for (const [list, names = []] of Object.entries(lists)) {
    if (!LISTS.includes(list)) result = withMistake(result, '', mappingMessages.unknownOption(list, LISTS));
    else if (!isNames(names)) result = withMistake(result, '', mappingMessages.notColumnLists());
    else
      for (const name of names) {
        if ((listOf.get(name) ?? list) !== list)
          result = withMistake(result, name, mappingMessages.conflict('readOnly', 'writable'));
        else if (name.includes('.')) result = withMistake(result, name, mappingMessages.listedPath(name));
        else listOf.set(name, list);
      }
  }
  const bindings = [...listOf].map(([name, list]) =>
    createBinding('field', name, { isListed: true, readOnly: list === 'readOnly' }, owner),
  );
  return withBindings(result, bindings);
}

function isNames(value: unknown): value is readonly string[] {
  return isArray(value) && value.every((name) => typeof name === 'string');
}
