import { isArray, isDate, isObject, isPlainObject } from '../reflection/values.js';
import { type GedaError, MappingError, TransferError, type TransferErrorCode } from './geda.error.js';

/** A field's name, an item's index, or a map's key. */
export type Segment = string | number | { readonly key: unknown };

const LONGEST_KEY = 80;
const FIRST_INDEXES = Array.from({ length: 64 }, (_, index) => `[${index}]`);

/** A failure on its way out of a transfer. It gathers its path, innermost first, and leaves as a `TransferError`. */
export class TransferFailure extends Error {
  readonly segments: Segment[] = [];
  /** Set when an adapter's own read failed, which is not the fault of whoever sent the DTO. */
  fromRead = false;

  constructor(
    readonly code: TransferErrorCode,
    detail: string,
    options?: ErrorOptions,
  ) {
    super(detail, options);
  }
}

const failureOf =
  (code: TransferErrorCode) =>
  (detail: string, cause?: unknown): TransferFailure =>
    new TransferFailure(code, detail, cause === undefined ? undefined : { cause });

export const [invalid, conflict] = [failureOf('INVALID_VALUE'), failureOf('CONFLICT')];

/** Notes that an error came from inside `segment`, and returns what to throw on. */
export function within(error: unknown, segment: Segment): Error {
  const failure = toFailure(error);
  if (failure instanceof TransferFailure) failure.segments.push(segment);
  return failure;
}

export function isPlaced(error: unknown): boolean {
  return error instanceof TransferFailure && error.segments.length > 0;
}

export function toGedaError(error: unknown, writing: boolean): GedaError {
  const failure = toFailure(error);
  if (failure instanceof MappingError) return failure;
  const path = failure.segments.reduceRight(pathTo, '');
  const direction = writing && !failure.fromRead ? 'DTO_TO_ENTITY' : 'ENTITY_TO_DTO';
  return new TransferError(failure.code, failure.message, {
    path,
    direction,
    ...('cause' in failure && { cause: failure.cause }),
  });
}

/** The path of a field, item or entry of what stands at `path`. */
export function pathTo(path: string, segment: Segment): string {
  if (typeof segment === 'number') return path + indexText(segment);
  if (typeof segment !== 'string') return `${path}[${formatKey(segment.key)}]`;
  return path === '' || segment[0] === '[' ? path + segment : `${path}.${segment}`;
}

export function indexText(index: number): string {
  return index < FIRST_INDEXES.length ? FIRST_INDEXES[index] : `[${index}]`;
}

export function formatKey(key: unknown): string {
  let text: string;
  if (isDate(key)) text = key.toJSON() ?? 'Invalid Date';
  else if (isObject(key) && typeof key.toString !== 'function') text = 'an object';
  else if (isPlainObject(key) || isArray(key)) text = `(${Object.values(key).map(formatPart).join(', ')})`;
  else text = String(key);
  return text.length > LONGEST_KEY ? `${text.slice(0, LONGEST_KEY)}…` : text;
}

function formatPart(part: unknown): string {
  return isPlainObject(part) || isArray(part) ? 'an object' : formatKey(part);
}

function toFailure(error: unknown): TransferFailure | MappingError {
  if (error instanceof TransferFailure || error instanceof MappingError) return error;
  if (error instanceof TransferError) {
    const failure = failureOf(error.code)(error.detail, error.cause);
    if (error.path !== '') failure.segments.push(error.path);
    failure.fromRead = error.direction === 'ENTITY_TO_DTO';
    return failure;
  }
  if (isStackOverflow(error)) return tooDeepForStack(error);
  const detail = 'An adapter, accessor or constructor threw, or the target is frozen; see the cause.';
  return new TransferFailure('ADAPTER_FAILED', detail, { cause: error });
}

export function isStackOverflow(error: unknown): boolean {
  return isObject(error) && error.message === 'Maximum call stack size exceeded';
}

export function tooDeepForStack(cause: unknown): TransferFailure {
  const detail = 'The data is nested more deeply than the call stack allows, whatever limits.maxDepth says.';
  return new TransferFailure('LIMIT_EXCEEDED', detail, { cause });
}
