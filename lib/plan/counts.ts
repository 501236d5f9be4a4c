import type { Transfer } from '../adapters/adapter.interfaces.js';
import {
  type EntityModel,
  isModelled,
  isToMany,
  keyColumnAt,
  relationsBefore,
} from '../entity-model/entity-model.js';
import { countMessages } from '../errors/count-messages.js';
import { suggest } from '../errors/suggest.js';
import { getOrCreate } from '../reflection/caches.js';
import { describe, isArray, isPlainObject, isThenable } from '../reflection/values.js';
import type { BindingResolver, Built } from './binding-resolver.js';
import { PathStep } from './path-step.js';
import { type FieldPlan, namesIn, ormAt } from './plan.js';
import { mistakeAt } from './problems.js';

/** What an item must have, by its entity's dotted paths. */
export type ItemValues = readonly (readonly [path: string, value: unknown])[];

export function buildCount(binding: BindingResolver<'count'> | BindingResolver<'exists'>): Built {
  const { path } = binding.target(false);
  const properties = path.steps
    .map((_, index) => ormAt(path, index))
    .map((it) => (isModelled(it) ? it : undefined));
  const end = properties.pop();
  const passed = properties.findIndex(isToMany);
  if (passed >= 0) return void binding.report(countMessages.throughList(namesIn(path)[passed]));
  const holdsOne =
    end?.kind === 'column'
      ? !end.isArray && !end.transient && !end.transformed && end.type !== 'json'
      : end?.kind === 'embedded'
        ? !end.isList
        : end?.toMany === false;
  if (holdsOne) return void binding.report(countMessages.notAList(path.text));
  const steps = new Map<string, PathStep[]>();
  return {
    kind: 'count',
    path,
    isExists: binding.kind === 'exists',
    match: binding.options.match,
    stepsOnItem: (text) =>
      getOrCreate(steps, text, () => text.split('.').map((name) => new PathStep(name, binding.access))),
  };
}

/** Asks a field's `match`. Undefined says that no item can match. `items` describes them, where an ORM does. */
export function valuesToMatch(
  { match, where }: FieldPlan<'count'>,
  items: EntityModel | undefined,
  transfer: Transfer,
): ItemValues | undefined {
  const given: unknown = match ? match(transfer) : {};
  if (given == null) return undefined;
  // The mistake is reported below, so a rejection must not end the process as well.
  if (isThenable(given)) given.then(undefined, () => undefined);
  if (!isPlainObject(given)) throw mistakeAt(where, countMessages.badMatch(describe(given)));
  // A composite key is an object of its parts.
  const values = Object.entries(given).flatMap(([name, value]): ItemValues => {
    const parts = isPlainObject(value) ? Object.entries(value) : [];
    return parts.length > 0 ? parts.map(([part, it]) => [`${name}.${part}`, it]) : [[name, value]];
  });
  for (const [path, value] of values) {
    if (isArray(value) || isPlainObject(value))
      throw mistakeAt(where, countMessages.badValue(path, describe(value)));
    if (items && !isOwnValue(items, path))
      throw mistakeAt(
        where,
        countMessages.unknownName(items.name, path, suggest(path, items.properties.keys())),
      );
  }
  return values.some(([, value]) => value === undefined) ? undefined : values;
}

function isOwnValue(model: EntityModel, path: string): boolean {
  return (
    keyColumnAt(model, path) !== undefined &&
    relationsBefore(model, path).every(({ foreignKey }) => foreignKey)
  );
}
