import type { OrmProperty } from '../../entity-model/orm-plugin.js';
import type { Fields } from '../../reflection/classes.js';
import { rememberProperties } from '../../reflection/remember.js';
import type { Relation } from './metadata.js';
import { addLazyAccessor, lazyFieldsOf } from './private-parts.js';

type Hooks = Pick<OrmProperty, 'get' | 'set' | 'isLoaded' | 'remember'>;

/** Reads a lazy relation from where TypeORM keeps it, since its getter always gives a promise and may run a query. */
export function lazyRelation(relation: Relation, isStored: (owner: object) => boolean): Hooks {
  const name = relation.propertyName;
  const [data, flag, promise] = lazyFieldsOf(relation);
  const isFetched = (owner: Fields): boolean => owner[flag] === true || owner[data] !== undefined;

  // With `useDefineForClassFields`, a field hides TypeORM's accessor on an entity made by `new`.
  const field = (owner: object): PropertyDescriptor | undefined => {
    const own = Object.getOwnPropertyDescriptor(owner, name);
    return own && 'value' in own ? own : undefined;
  };
  const held = (owner: Fields): unknown =>
    isFetched(owner) ? owner[data] : (owner[promise] ?? field(owner)?.value);
  const isLoaded = (owner: Fields): boolean =>
    isFetched(owner) || held(owner) !== undefined || !isStored(owner);
  const withAccessor = (owner: Fields): Fields => {
    if (field(owner) || !(name in owner)) addLazyAccessor(relation, owner);
    return owner;
  };

  /** Queries only when awaited, so that a sync call fails without touching the database. */
  const deferred = (owner: Fields): PromiseLike<unknown> => ({
    then: (resolve, reject) => (withAccessor(owner)[name] as Promise<unknown>).then(resolve, reject),
  });

  return {
    isLoaded,
    get: (owner: Fields) => (isLoaded(owner) ? held(owner) : deferred(owner)),
    set: (owner: Fields, value) => void (withAccessor(owner)[name] = value),
    remember: (owner) => rememberProperties(owner, [name, data, flag, promise]),
  };
}
