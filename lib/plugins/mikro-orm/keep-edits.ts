import { type EntityManager, Utils } from '@mikro-orm/core';
import { rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import { setItemsQuietly } from './collections.js';
import { catalogOf } from './describe-entity.js';
import type { Metadata } from './metadata.js';
import { metadataOfEntity, setQuietly, stateOf } from './private-parts.js';

/** MikroORM merges the rows of a query into the entities that it has, which can undo what a write has done to them. */
export async function keepingEdits<T>(em: EntityManager, queries: () => Promise<T>): Promise<T> {
  const loaded = em
    .getUnitOfWork(false)
    .getIdentityMap()
    .values()
    .filter((it) => stateOf(it).isInitialized());
  const restores = loaded.flatMap((entity) => {
    const model = catalogOf(em).modelOf(metadataOfEntity(entity) as Metadata);
    return [...rowPropertiesOf(model).byPath.values()].flatMap(
      (member) => rememberMember(entity, member) ?? [],
    );
  });
  const result = await queries();
  for (const restore of restores) restore();
  return result;
}

function rememberMember(entity: object, member: RowProperty): (() => void) | undefined {
  const [owner, { property }] = [member.ownerIn(entity), member];
  const { name } = property;
  const value = owner?.[name];
  if (!owner || value === undefined || (property.kind === 'column' && property.transient)) return undefined;
  if (!Utils.isCollection<object>(value))
    return () => void (owner[name] === value || setQuietly(owner, name, value));
  const items = value.isInitialized() ? value.getItems(false) : undefined;
  return items && (() => setItemsQuietly(value, items));
}
