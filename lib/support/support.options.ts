import type { BeanFactory, RowFilter, Transfer, TypeConverter } from '../adapters/adapter.interfaces.js';
import type { Adapters } from '../adapters/adapters-repository.js';
import type { Synthesizer } from '../assembler/engine.js';
import type { Registry } from '../dsl/registry.interfaces.js';
import type { Limits } from '../engine/runtime/call.js';
import type { Change } from '../engine/runtime/changes.js';
import type { OrmPlugin } from '../entity-model/orm-plugin.js';
import type { BodyIssue } from '../errors/issues.js';
import type { Naming } from '../mapping/options.js';
import type { Class } from '../reflection/classes.js';
import type { DtoEvent, DtoEventListener } from './events.js';

/** The options of `DtoSupport`. */
export interface DtoSupportOptions {
  /** Classes under the keys that `dtoBeanKey` and its like name. */
  readonly beans?: Readonly<Record<string, Class>>;
  /** Default: a new `DefaultBeanFactory`. */
  readonly beanFactory?: BeanFactory;
  /** Converters, retrievers and matchers by key, as instances or classes. A repository is used as it is. */
  readonly adapters?: Adapters;
  /** Rows to add to the type-conversion table, or to replace in it. */
  readonly typeConverters?: readonly TypeConverter[];
  /** A function for each DSL registry, to fill it. `default` serves the calls that name none. */
  readonly registries?: Readonly<Record<string, (registry: Registry) => unknown>>;
  readonly listeners?: { readonly [Event in DtoEvent]?: ListenerRef<Event> | readonly ListenerRef<Event>[] };
  /** An ORM's plug-in, or one for each data source. */
  readonly orm?: OrmPlugin | readonly OrmPlugin[];
  /** Names the entity's property for each binding that has no `value`, unless its DTO has a naming of its own. */
  readonly naming?: Naming;
  /** Asked once in each call, for what the call does not pass itself. */
  readonly perCall?: () => Pick<TransferOptions, 'groups' | 'locals'> | null | undefined;
  /** Names the values that an entity's rows must have, for the repository and the plug-ins' retrievers. */
  readonly rowFilter?: RowFilter;
  /** What checking a body does with a property that the DTO does not declare. Default: `'refuse'`. */
  readonly unknownFields?: 'refuse' | 'ignore';
  /**
   * Gives the text of each issue of a body, or undefined to keep its `message`.
   *
   * @example
   * formatIssue: ({ code, params }, { locals }) => translate(locals.language, code, params)
   */
  readonly formatIssue?: (issue: BodyIssue, transfer: Transfer) => string | undefined;
  readonly limits?: Partial<Limits>;
  /** Default: `'compiled'`. */
  readonly synthesizer?: Synthesizer;
  /** Gets the errors that a failure listener swallows. Default: the console, or Nest's logger. */
  readonly logger?: { error(message: unknown): unknown };
}

export type ListenerRef<Event extends DtoEvent = DtoEvent> =
  DtoEventListener<Event> | Class<DtoEventListener<Event>>;

/** The options of one call. A string in their place is the `context`. */
export interface TransferOptions {
  /** Handed to listeners and adapters. */
  readonly context?: string;
  /** Picks the mapping: the class of a plain body, or a superclass so that only its fields move. */
  readonly dtoClass?: Class | string;
  /** A DSL registry, or its name. Default: `'default'`. */
  readonly registry?: Registry | string;
  readonly beanFactory?: BeanFactory | null;
  /** Adapters for this call alone. They win over the registered ones. */
  readonly adapters?: Adapters | null;
  /** Handed to adapters, as `transfer.locals`. */
  readonly locals?: object | undefined;
  /** A field that has groups moves only if one of them is named here. */
  readonly groups?: readonly string[] | undefined;
  /** With `'replace'`, a write takes an absent field for null, as PUT does. Default: `'patch'`. */
  readonly mode?: 'patch' | 'replace' | undefined;
  /** Gives one target for each source everywhere, and not only in recursive mappings. */
  readonly preserveIdentity?: boolean;
  /** Gets what a write changed, once it has succeeded. If it throws, the write is undone. */
  readonly onChanges?: (changes: Change[], transfer: Transfer) => unknown;
}

/** The options of `DtoSupport.verify`. */
export interface VerifyOptions extends Pick<TransferOptions, 'registry'> {
  /** Makes an error of a property that the entity seems to lack. */
  readonly strict?: boolean;
}

/** The options of `DtoSupport.explain`. */
export interface ExplainOptions extends Pick<TransferOptions, 'registry' | 'mode'> {
  /** Adds the generated code. */
  readonly code?: boolean;
}
