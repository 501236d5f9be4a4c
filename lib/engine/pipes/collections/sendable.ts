import { mappingMessages } from '../../../errors/mapping-messages.js';
import { mistakeAt } from '../../../plan/problems.js';
import { isArray, isMap, isObject, isSet } from '../../../reflection/values.js';

/** `JSON.stringify` makes `{}` of a Map or a Set, and writing that back would empty the entity's. */
export function sendable(container: object, where: string): object {
  if (isArray(container) || 'toJSON' in container || !(isMap(container) || isSet(container)))
    return container;
  const toJSON = (): object => {
    if (isSet(container)) return [...container];
    if ([...container.keys()].some(isObject)) throw mistakeAt(where, mappingMessages.mapAsJson());
    return Object.fromEntries(container as Map<string, unknown>);
  };
  return Object.defineProperty(container, 'toJSON', { value: toJSON, writable: true, configurable: true });
}
