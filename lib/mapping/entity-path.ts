type Leaf = string | number | boolean | bigint | symbol | Date | Uint8Array | ((...args: never[]) => unknown);

/** Looks through null, promises and ORM references. */
type Unwrapped<T> = T extends PromiseLike<infer V> | { unwrap(): infer V } ? NonNullable<V> : NonNullable<T>;

type ItemOf<T> = T extends string ? T : T extends Iterable<infer Item> ? Unwrapped<Item> : T;

type GetterName<K> = K extends `get${infer Name}` | `is${infer Name}` ? Uncapitalize<Name> : never;

/** An object's properties, with each `getX()` method standing as `x`. */
type PropertiesOf<T> = {
  [
    K in Exclude<keyof T & string, `~${string}`> as T[K] extends (...args: never[]) => unknown
      ? GetterName<K>
      : K
  ]: T[K] extends (...args: never[]) => infer Result ? Result : T[K];
};

type IsOpen<T> = unknown extends T
  ? true
  : T extends ReadonlyMap<unknown, unknown> | readonly unknown[]
    ? true
    : keyof T extends never
      ? true
      : Object extends T // eslint-disable-line @typescript-eslint/no-wrapper-object-types
        ? 'hasOwnProperty' extends keyof T
          ? true
          : false
        : false;

type Deeper<V, Through, Depth extends unknown[]> = V extends Leaf
  ? never
  : Through extends true
    ? Steps<ItemOf<V>, Through, Depth>
    : V extends readonly unknown[] | ReadonlySet<unknown>
      ? 'length' | 'size' | `${number}` | `${number}.${string}`
      : Steps<V, Through, Depth>;

type Steps<T, Through, Depth extends unknown[]> = T extends Leaf
  ? never
  : Depth['length'] extends 4
    ? string
    : IsOpen<T> extends true
      ? string
      : {
          [K in keyof PropertiesOf<T> & string]-?:
            K | `${K}.${Deeper<Unwrapped<PropertiesOf<T>[K]>, Through, [...Depth, K]>}`;
        }[keyof PropertiesOf<T> & string];

/** The dotted paths of an entity, checked four steps deep. Any text passes when the entity is not known. */
export type EntityPath<Entity> = Steps<Entity, false, []>;

/** Like `EntityPath`, but a step may pass through a collection. */
export type ProjectionPath<Entity> = Steps<Entity, true, []>;

/** The name of one of a DTO's fields. Any text passes when the class is not known. */
export type FieldName<Dto> = IsOpen<Dto> extends true ? string : keyof PropertiesOf<Dto> & string;
