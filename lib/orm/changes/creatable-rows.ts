import { type EntityModel, needsValue, propertyAt } from '../../entity-model/entity-model.js';
import { writersOf } from '../../entity-model/foreign-keys.js';
import { rowPropertiesOf } from '../../entity-model/row-properties.js';
import { ormErrors } from '../../errors/orm-messages.js';
import { toArray } from '../../reflection/values.js';

/** Refuses a key from which no row can be made. Without `given`, something else may yet supply any other value. */
export function checkCreatable(
  model: EntityModel,
  paths: readonly string[],
  given: readonly string[] | undefined,
): void {
  const covering = model.uniqueKeys.filter(
    (key) => paths.every((path) => key.includes(path)) || key.every((path) => paths.includes(path)),
  );
  if (covering.length === 0 || paths.some((path) => propertyAt(model, path)?.kind !== 'column'))
    throw ormErrors.createsByNoUniqueKey(model.name, paths);
  if (given === undefined) return;
  const { byPath } = rowPropertiesOf(model);
  const known = [...paths, ...given]
    .flatMap((path) => toArray(byPath.get(path)).flatMap((it) => writersOf(model, it)))
    .map(({ member }) => member.path);
  const unfilled = [...model.properties.values()]
    .filter((it) => needsValue(it, known))
    .map(({ name }) => name);
  const rest = covering
    .map((key) => key.filter((path) => !known.includes(path)))
    .sort((one, other) => one.length - other.length)[0];
  if (unfilled.length + rest.length > 0)
    throw ormErrors.createsIncompleteRow(model.name, [...new Set([...rest, ...unfilled])]);
}
