import { isArray, isDate, isObject, isPlainObject } from '../reflection/values.js';
import { type GedaError, MappingError, TransferError, type TransferErrorCode } from './geda.error.js';

/** A field's name, an item's index, or a map's key. */
export type Segment = string | number | { readonly key: unknown };

const LONGEST_KEY = 80;

/** A failure on its way out of a transfer. It gathers its path, innermost first, and leaves as a `TransferError`. */
export class Fault extends Error {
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

/** Notes that an error came from inside `segment`, and returns what to throw on. */
export function within(error: unknown, segment: Segment): Error {
  const fault = toFault(error);
  if (fault instanceof Fault) fault.segments.push(segment);
  return fault;
}

export function isPlaced(error: unknown): boolean {
  return error instanceof Fault && error.segments.length > 0;
}

export function toGedaError(error: unknown, writing: boolean): GedaError {
  const fault = toFault(error);
  if (fault instanceof MappingError) return fault;
  const path = formatPath(fault.segments.toReversed());
  const direction = writing && !fault.fromRead ? 'DTO_TO_ENTITY' : 'ENTITY_TO_DTO';
  return new TransferError(fault.code, fault.message, {
    path,
    direction,
    ...('cause' in fault && { cause: fault.cause }),
  });
}

export function formatPath(segments: readonly Segment[]): string {
  const parts = segments.map((segment, index) => {
    if (typeof segment === 'string') return index === 0 || segment.startsWith('[') ? segment : `.${segment}`;
    return `[${typeof segment === 'number' ? segment : formatKey(segment.key)}]`;
  });
  return parts.join('');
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

function toFault(error: unknown): Fault | MappingError {
  if (error instanceof Fault || error instanceof MappingError) return error;
  if (error instanceof TransferError) {
    const fault = new Fault(error.code, error.detail, 'cause' in error ? { cause: error.cause } : undefined);
    if (error.path !== '') fault.segments.push(error.path);
    fault.fromRead = error.direction === 'ENTITY_TO_DTO';
    return fault;
  }
  if (isObject(error) && error.message === 'Maximum call stack size exceeded') {
    const detail =
      'The data is nested more deeply than the call stack allows, whatever limits.maxDepth says.';
    return new Fault('LIMIT_EXCEEDED', detail, { cause: error });
  }
  return new Fault(
    'ADAPTER_FAILED',
    'An adapter, accessor or constructor threw, or the target is frozen; see the cause.',
    {
      cause: error,
    },
  );
}
