type IsAny<T> = 0 extends 1 & T ? true : false;

/** The name of one of an entity's properties. Any text passes when the class is not known. */
export type ColumnName<Entity> = [keyof Entity] extends [never]
  ? string
  : keyof {
      [
        K in keyof Entity as K extends `~${string}`
          ? never
          : IsAny<Entity[K]> extends true
            ? K
            : Entity[K] extends (...args: never[]) => unknown
              ? never
              : K
      ]: K;
    } &
      string;

/**
 * What only a relation holds: a row of Prisma or Drizzle, a lazy relation, or a wrapper of MikroORM's. An entity of a
 * plain class looks like JSON to the compiler, and is refused at start-up.
 */
type IsRelated<T> = T extends PromiseLike<unknown> | { getEntity(): unknown } | { getItems(): unknown }
  ? true
  : string extends keyof T
    ? false
    : '~where' extends keyof T
      ? true
      : false;

type IsRelation<T> =
  IsAny<T> extends true
    ? false
    : T extends readonly (infer Item)[]
      ? IsAny<Item> extends true
        ? false
        : IsRelated<Item>
      : IsRelated<T>;

/** A name, or the reason why it cannot be listed, which the compiler then shows. */
type Listable<Entity, Name extends string, Taken> = Name extends Taken
  ? `${Name} is in readOnly too. Keep it in one list`
  : true extends IsRelation<NonNullable<Entity[Name & keyof Entity]>>
    ? [Name & keyof Entity] extends [never]
      ? Name
      : `${Name} is a relation. Declare it with @DtoReference, @DtoField({ dto }) or @DtoCollection`
    : Name;

/** The columns that a DTO shows, by the entity's names. */
export interface ColumnLists<Entity, ReadOnly extends string, Writable extends string> {
  /** Read, and dropped from a body. */
  readonly readOnly?: readonly Listable<Entity, ReadOnly, never>[];
  /** Read and written. */
  readonly writable?: readonly Listable<Entity, Writable, NoInfer<ReadOnly>>[];
}

type NeedsText = bigint | Uint8Array | { toFixed(): string; toNumber(): number };

type AsText<T> = IsAny<T> extends true ? T : T extends NeedsText ? string : T;

type Unwrapped<T> = T extends { unwrap(): infer Value } ? Exclude<Value, undefined> : T;

type ValueAsText<T> = T extends readonly (infer Item)[]
  ? [Extract<Item, NeedsText>] extends [never]
    ? T
    : AsText<Item>[]
  : AsText<T>;

/** What a client gets for a property. A column that the entity declares as optional reads null. */
export type ColumnValue<T> = unknown extends T
  ? T
  : ValueAsText<Unwrapped<T>> | (undefined extends T ? null : never);
