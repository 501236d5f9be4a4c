/** Why a transfer failed. The first seven are the sender's fault when a DTO is written. */
export type TransferErrorCode =
  | 'INVALID_VALUE'
  | 'NOT_FOUND'
  | 'DUPLICATE_KEY'
  | 'UNKNOWN_KEY'
  | 'LIMIT_EXCEEDED'
  | 'CONFLICT'
  | 'NO_ROW'
  | 'ADAPTER_FAILED'
  | 'ASYNC_REQUIRED'
  | 'NOT_LOADED';

export type TransferDirection = 'DTO_TO_ENTITY' | 'ENTITY_TO_DTO';

/** One fault of a body. */
export interface TransferIssue {
  /** Such as `lines[2].quantity`. Empty for the body itself. */
  readonly path: string;
  readonly message: string;
}

/** The base of every error that the library throws. */
export abstract class GedaError extends Error {
  abstract readonly code: TransferErrorCode | 'INVALID_MAPPING';
}

/** A mistake in a mapping or in how it is called. The message says how to mend it. */
export class MappingError extends GedaError {
  override readonly name: string = 'MappingError';
  readonly code = 'INVALID_MAPPING';
  /** Each mistake by itself. */
  readonly problems: readonly string[];

  constructor(problems: string | readonly string[]) {
    const all = typeof problems === 'string' ? [problems] : [...new Set(problems)];
    super(all.length === 1 ? all[0] : [`${all.length} mapping problems:`, ...all].join('\n- '));
    this.problems = all;
  }
}

/**
 * A transfer that failed and changed nothing. An adapter can throw one to refuse a value; the library adds the path.
 *
 * @example
 * throw new TransferError('INVALID_VALUE', 'Expected a three-letter currency code.');
 */
export class TransferError extends GedaError {
  override readonly name: string = 'TransferError';
  /** Where in the DTO it failed, such as `lines[2].productId`. Empty for the DTO itself. */
  readonly path: string;
  /** Which way the transfer ran. Undefined until the error has left one. */
  readonly direction: TransferDirection | undefined;
  /** The faults of a body that failed its check, up to 100, or the fields with a value that is taken. `path` and `detail` are those of the first. */
  declare readonly issues?: readonly TransferIssue[];

  constructor(
    readonly code: TransferErrorCode,
    /** The message without the path. */
    readonly detail: string,
    options: {
      readonly path?: string;
      readonly cause?: unknown;
      readonly direction?: TransferDirection;
      readonly issues?: readonly TransferIssue[];
    } = {},
  ) {
    super(options.path ? `${options.path}: ${detail}` : detail, 'cause' in options ? options : undefined);
    this.path = options.path ?? '';
    this.direction = options.direction;
    if (options.issues) this.issues = options.issues;
  }
}
