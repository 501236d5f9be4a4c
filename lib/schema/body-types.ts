type Leaf = string | number | boolean | bigint | symbol | null | undefined | Date | Uint8Array;
type AnyFunction = (...args: never[]) => unknown;

type IsSame<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

type DataKeys<T> = {
  [K in keyof T]-?: 0 extends 1 & T[K] ? K : T[K] extends AnyFunction ? never : K;
}[keyof T];

type ReadonlyKeys<T> = {
  [K in keyof T]-?: IsSame<Pick<T, K>, { -readonly [P in K]: T[P] }> extends true ? never : K;
}[keyof T];

type Flat<T> = { -readonly [K in keyof T]: T[K] };

/** JSON sends a Set as an array, and a Map as an object. */
type Sent<T, Mode> = unknown extends T
  ? T
  : T extends Leaf
    ? T
    : T extends ReadonlyMap<infer Key, infer Value>
      ? Map<Key, Sent<Value, Mode>> | Record<Key & PropertyKey, Sent<Value, Mode>>
      : T extends readonly (infer Item)[] | ReadonlySet<infer Item>
        ? Sent<Item, Mode>[]
        : string extends keyof T
          ? { [K in keyof T]: Sent<T[K], Mode> }
          : Mode extends 'create'
            ? CreateOf<T>
            : PatchOf<T>;

/** The body that creates or replaces a DTO's entity: the fields that are declared `readonly` are optional, at every depth. */
export type CreateOf<Dto> = Dto extends unknown
  ? Flat<
      { [K in keyof Dto as Exclude<K & DataKeys<Dto>, ReadonlyKeys<Dto>>]: Sent<Dto[K], 'create'> } & {
        [K in keyof Dto as K & DataKeys<Dto> & ReadonlyKeys<Dto>]?: Sent<Dto[K], 'create'>;
      }
    >
  : never;

/** The body that changes a DTO's entity: every field is optional, at every depth. */
export type PatchOf<Dto> = Dto extends unknown
  ? { -readonly [K in keyof Dto as K & DataKeys<Dto>]?: Sent<Dto[K], 'patch'> }
  : never;
