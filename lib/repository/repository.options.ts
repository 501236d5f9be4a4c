import type { Transfer } from '../adapters/adapter.interfaces.js';
import type { Change } from '../engine/runtime/changes.js';
import type { Callback, Untyped } from '../mapping/options.js';
import type { Class } from '../reflection/classes.js';
import type { MappingChoice } from '../schema/body-checker.js';
import type { TransferOptions } from '../support/support.options.js';

/** The options of `DtoRepository`'s constructor. */
export interface DtoRepositoryOptions<Entity = Untyped> extends MappingChoice {
  readonly entity?: Class<Entity & object> | string | undefined;
}

/** What `where` takes: the condition that Prisma or Drizzle has for an entity, and otherwise any object. */
export type WhereOf<Entity> = unknown extends Entity
  ? object
  : string extends keyof Entity
    ? object
    : '~where' extends keyof Entity
      ? NonNullable<Entity['~where']>
      : object;

/** The options of each of the repository's calls. */
export interface ReadOptions extends Omit<
  TransferOptions,
  'dtoClass' | 'registry' | 'beanFactory' | 'mode' | 'onChanges'
> {
  /** The ORM's own handle of a transaction to run in. Default: the plug-in's `currentTransaction`. */
  readonly transaction?: object | undefined;
  /** How often a DTO that contains itself may come back in the result. Default: 1. */
  readonly depth?: number | undefined;
}

/**
 * Conditions on the fields that the caller can read, all of which must hold. A name may lead through nested DTOs and
 * lists, and end in `.ne`, `.gt`, `.gte`, `.lt`, `.lte`, `.null`, `.contains` or `.startsWith`.
 *
 * @example
 * const filter: Filter = { status: ['open', 'paid'], 'total.gte': 5, 'lines.trackId': 7 };
 */
export type Filter = Readonly<Record<string, unknown>>;

/** What `find` and `scroll` both take. Pick the options from a query one by one: a client could send `groups` too. */
export interface ListOptions<Where = object> extends ReadOptions {
  /** A condition in the ORM's own language. Never pass on what a client sent. */
  readonly where?: Where | undefined;
  readonly filter?: Filter | undefined;
  /** Each word of the text has to occur in one of the fields, in any letter case. */
  readonly search?: { readonly text: string | undefined; readonly fields: readonly string[] } | undefined;
  /** Names of the DTO's fields, such as `'author.name'`, each with `-` before it to descend. It is safe for a query string. */
  readonly orderBy?: string | readonly string[] | undefined;
  /** Where the rows go that have null in such a field. Default: the database's own place in `find`, and `'last'` in `scroll`. */
  readonly nulls?: 'first' | 'last' | undefined;
  /** The most rows to give. It may be text from a query string. Default: all. */
  readonly take?: number | string | undefined;
}

/** The options of `DtoRepository.find`. */
export interface FindOptions<Where = object> extends ListOptions<Where> {
  /** How many rows to pass over. It may be text from a query string. */
  readonly skip?: number | string | undefined;
}

/** The options of `DtoRepository.scroll`. */
export interface ScrollOptions<Where = object> extends ListOptions<Where> {
  /** The `next` of the page before. Undefined or empty is the start. */
  readonly after?: string | null | undefined;
}

/** The options of the repository's writes. */
export interface WriteOptions<Entity = Untyped> extends ReadOptions {
  /** The entity's paths that `beforeSave` reads, such as `'lines.track.price'`. They are loaded whatever the body names. */
  readonly needs?: string | readonly string[] | undefined;
  /** Gets the written entity before its rows are stored. What it sets wins over the body, or is refused. It may throw. */
  readonly beforeSave?: Callback<
    [entity: HookEntity<Entity>, changes: Change[], transfer: Transfer],
    unknown
  >;
  /** Gets what the body changed, once the rows are written. If it throws, the transaction fails. */
  readonly onChanges?: (changes: Change[], transfer: Transfer) => unknown;
}

/** The options of the writes that take a body. */
export interface BodyOptions<Entity = Untyped> extends WriteOptions<Entity> {
  /**
   * What the server decides, by the entity's names. It wins over the body, which need not have those fields. A
   * relation takes a key as `get` does, and null clears.
   *
   * @example
   * comments.create(body, { set: { author: userId, article: { slug } } });
   */
  readonly set?: Readonly<Record<string, unknown>> | undefined;
}

/** The options of `DtoRepository.delete`. */
export interface DeleteOptions<Entity = Untyped> extends WriteOptions<Entity> {
  /** The version that the client has read, in the DTO's form or as text. Another is a `CONFLICT`. */
  readonly version?: unknown;
  /** Gets the entity with its columns, before the row is deleted. It may throw. */
  readonly beforeDelete?: Callback<[entity: HookEntity<Entity>, transfer: Transfer], unknown>;
}

/** The options of `DtoRepository.deleteMany`. */
export interface DeleteManyOptions<Entity = Untyped, Where = object>
  extends Omit<DeleteOptions<Entity>, 'version'>, Pick<ListOptions<Where>, 'where' | 'filter'> {}

/** The options of `DtoRepository.link` and `unlink`. */
export interface LinkOptions<Entity = Untyped> extends WriteOptions<Entity> {
  /** The related entity's unique column, or columns, that the keys are values of. Default: its primary key. */
  readonly key?: string | readonly string[] | undefined;
}

type HookEntity<Entity> = string extends keyof Entity ? Record<string, unknown> : Entity;

/** Some of the rows that a condition matches, and how many there are in all. */
export interface Page<Dto> {
  items: Dto[];
  total: number;
}

/** A page of a scroll. `next` is the `after` for the following one, or null at the end. */
export interface CursorPage<Dto> {
  items: Dto[];
  next: string | null;
}
