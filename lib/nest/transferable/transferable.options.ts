import type { Registry } from '../../dsl/registry.interfaces.js';
import type { Class, ClassRef } from '../../reflection/classes.js';

/** Which way `@Transferable` converts. */
export enum Direction {
  DTO_TO_ENTITY = 'DTO_TO_ENTITY',
  ENTITY_TO_DTO = 'ENTITY_TO_DTO',
  NONE = 'NONE',
}

/** The options of `@Transferable`. Each `…Key` names a bean, and wins over its twin. */
export interface TransferableOptions {
  /** Converts the result, be it an object, an array, a Set or a stream, into this DTO class. Brackets say that it is a list. */
  readonly returns?: ClassRef | readonly [ClassRef] | (() => readonly [Class]);
  readonly returnsKey?: string;
  /** Converts only this part of the result, such as `'items'` of a page or `'0'` of a tuple, in a copy. */
  readonly resultPath?: string | number;
  /** Says that the result is `{ items, total }`, or with `'cursor'` `{ items, next }`, and converts its `items`. */
  readonly page?: boolean | 'cursor';
  /** With `'replace'`, a write takes an absent field for null, as PUT does. Default: `'patch'`. */
  readonly mode?: 'patch' | 'replace';
  /** Converts an argument, or fills the pair `(dto, entity)`, before the method runs. */
  readonly before?: Direction;
  /** Converts the result or, where there is none, an argument. */
  readonly after?: Direction;
  readonly dto?: ClassRef;
  readonly dtoKey?: string;
  readonly entity?: ClassRef;
  readonly entityKey?: string;
  /** A superclass of the DTO, so that only its fields move. */
  readonly dtoFilter?: ClassRef;
  readonly dtoFilterKey?: string;
  /** The argument that `before` replaces. */
  readonly argument?: number;
  /** Says that the first two arguments are `(dto, entity)`. */
  readonly pair?: boolean;
  /** Handed to listeners and adapters. */
  readonly context?: string;
  readonly registry?: Registry | string;
}

export const TRANSFERABLE_OPTIONS: readonly (keyof TransferableOptions)[] = [
  'returns',
  'returnsKey',
  'resultPath',
  'page',
  'mode',
  'before',
  'after',
  'dto',
  'dtoKey',
  'entity',
  'entityKey',
  'dtoFilter',
  'dtoFilterKey',
  'argument',
  'pair',
  'context',
  'registry',
];

type Stream = AsyncIterable<unknown> | { subscribe(...args: never[]): unknown };

interface Results {
  list: [
    Iterable<unknown>,
    'returns: [Dto] is for a method that gives a list. Write returns: Dto for one object.',
  ];
  page: [{ readonly items: unknown }, 'page: true is for a method that gives { items, total }.'];
  cursor: [
    { readonly items: unknown; readonly next: unknown },
    "page: 'cursor' is for a method that gives { items, next }.",
  ];
}

type Verdict<Method, Kind extends keyof Results> = Method extends (...args: never[]) => infer Result
  ? unknown extends Awaited<Result>
    ? unknown
    : [NonNullable<Awaited<Result>>] extends [Results[Kind][0] | Stream]
      ? unknown
      : Results[Kind][1]
  : unknown;

/** A method decorator that compiles only on a method whose result is a list, or a page. */
export type ResultDecorator<Kind extends keyof Results> = <Method>(
  target: object,
  key: (string | symbol) & NoInfer<Verdict<Method, Kind>>,
  descriptor: TypedPropertyDescriptor<Method>,
) => void;
