import type { EntityManager } from '@mikro-orm/core';
import type { EntityModel } from '../../entity-model/entity-model.js';
import { keyPartIn, type KeyValues, primaryKeyIn, tokenOfKey } from '../../entity-model/keys.js';
import type { RowFinder } from '../../orm/fetch/orm-retriever.js';
import type { Fields } from '../../reflection/classes.js';
import { metadataOf } from './describe-entity.js';
import { loadedPropertiesOf, snapshotOf, stateOf } from './private-parts.js';

/**
 * Fetches references into the entity manager of a write. MikroORM would merge a row into the entity that it has
 * already, and could so undo what the write has done to it. Such an entity only gets the columns that it lacks.
 */
export function sparingFinder(
  finderIn: (current: () => EntityManager) => RowFinder,
  own: () => EntityManager,
  fork: () => EntityManager,
): RowFinder {
  const [direct, aside] = [finderIn(own), finderIn(fork)];
  return {
    ...direct,
    async find(model, paths, keys, filter) {
      const loaded = [
        ...own().getUnitOfWork(false).getIdentityMap().getStore(metadataOf(model)).values(),
      ].filter((it) => stateOf(it).isInitialized());
      if (loaded.length === 0) return direct.find(model, paths, keys, filter);
      const byKey = new Map(loaded.map((entity) => [tokenOfKey(primaryKeyIn(entity, model)), entity]));
      const [known, others]: [object[], KeyValues[]] = [[], []];
      for (const copy of await aside.find(model, paths, keys, filter)) {
        const entity = byKey.get(tokenOfKey(primaryKeyIn(copy, model)));
        if (entity === undefined) others.push(paths.map((path) => keyPartIn(copy, model, path)));
        else known.push(completed(entity, copy as Fields, model));
      }
      return others.length === 0 ? known : [...known, ...(await direct.find(model, paths, others, filter))];
    },
  };
}

function completed(entity: Fields, copy: Fields, { properties }: EntityModel): object {
  for (const { name, kind, eager } of properties.values()) {
    if (kind !== 'column' || !eager || entity[name] !== undefined || copy[name] === undefined) continue;
    entity[name] = copy[name];
    loadedPropertiesOf(entity).add(name);
    (snapshotOf(entity) ?? {})[name] = snapshotOf(copy)?.[name];
  }
  return entity;
}
