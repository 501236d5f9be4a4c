import { parseBoolean } from '../../adapters/type-table.js';
import type { Dialect } from '../../entity-model/entity-model.js';
import { timePattern } from '../../entity-model/sql-types.js';
import { TransferError } from '../../errors/geda.error.js';
import { type Issue, issues } from '../../errors/issues.js';
import type { Fields } from '../../reflection/classes.js';
import { isArray, isObject, isPlainObject } from '../../reflection/values.js';
import { type JsonSchema, Refusal, type ScalarShape } from '../shape.js';

// Each function makes a check and its JSON Schema from the same arguments.

type Read = ScalarShape['read'];

const UNSTORABLE = /[\0\p{Cs}]/u;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export function scalar<T>(
  json: JsonSchema,
  read: Read,
  fault?: (value: T) => Issue | undefined,
): ScalarShape {
  return { kind: 'scalar', json, read, onlyBounds: false, fault: fault ?? (() => undefined) };
}

export function expected(what: string, value: unknown): Refusal {
  return new Refusal(issues.expected(what, value));
}

/** Gives what a built-in conversion makes of a value, or why it would not. */
export function parsed<T>(parse: (value: unknown) => T, value: unknown): T | Refusal {
  try {
    return parse(value);
  } catch (error) {
    if (error instanceof TransferError) return new Refusal(issues.unreadable(error.detail));
    throw error;
  }
}

/** Reads a value that is sent as text, where an empty one is none. */
export function fromText(what: string, parse: (text: unknown) => unknown): Read {
  return (value) => {
    if (typeof value !== 'string') return expected(what, value);
    return value === '' ? null : parsed(parse, value.trim());
  };
}

export function textFault(text: string, maxLength = Infinity): Issue | undefined {
  // A character takes one or two code units.
  if (text.length > maxLength && (text.length > 2 * maxLength || [...text].length > maxLength))
    return issues.tooLong(maxLength, 'characters');
  return UNSTORABLE.test(text) ? issues.unstorableText() : undefined;
}

export function text(maxLength?: number, withoutCommas = false): ScalarShape {
  const shape = scalar<string>(
    { type: 'string', maxLength, pattern: withoutCommas ? '^[^,]*$' : undefined },
    (value) => (typeof value === 'string' ? value : expected('a text', value)),
    (value) => (withoutCommas && value.includes(',') ? issues.comma() : textFault(value, maxLength)),
  );
  return { ...shape, onlyBounds: !withoutCommas };
}

export function boolean(): ScalarShape {
  const read = fromText('true or false', parseBoolean);
  return scalar({ type: 'boolean' }, (value) => (typeof value === 'boolean' ? value : read(value)));
}

export function booleanText(): ScalarShape {
  return scalar(
    { type: 'string', enum: ['true', 'false'] },
    fromText("'true' or 'false'", (value) => String(parseBoolean(value))),
  );
}

/** A column of that type gives its values in lower case, and a key has to match them. */
export function uuid(isText: boolean): ScalarShape {
  const read = fromText('a UUID', (text) => (isText ? text : (text as string).toLowerCase()));
  return scalar<string>({ type: 'string', format: 'uuid' }, read, (value) =>
    UUID.test(value) ? undefined : issues.expectedForm('a UUID'),
  );
}

export function timeOfDay(dialect: Dialect | undefined, hasZone: boolean): ScalarShape {
  const pattern = timePattern(dialect, hasZone);
  const form = new RegExp(pattern);
  return scalar<string>({ type: 'string', pattern }, fromText('a time', String), (value) =>
    form.test(value) ? undefined : issues.expectedForm('a time of day, as hh:mm or hh:mm:ss'),
  );
}

/** `respell` gives the member that another spelling stands for. */
export function oneOf(members: readonly unknown[], respell?: (text: string) => unknown): ScalarShape {
  const message = issues.notOneOf(members);
  const types = [...new Set(members.map((member) => typeof member))];
  const read: Read = (value) => {
    if (!types.includes(typeof value) && typeof value !== 'string') return new Refusal(message);
    if (typeof value !== 'string' || members.includes(value)) return value;
    if (value === '' && !types.includes('string')) return null;
    const member = members.find((it) => typeof it !== 'string' && String(it) === value.trim());
    return member ?? respell?.(value) ?? value;
  };
  return scalar({ type: types.length > 1 ? types : types[0], enum: members }, read, (value) =>
    members.includes(value) ? undefined : message,
  );
}

/** A value of no known type that is not a container. `types` are those that JSON may have for it. */
export function plain(what: string, types: readonly string[]): ScalarShape {
  const fits = (value: unknown): boolean =>
    isObject(value)
      ? !isArray(value) && !isPlainObject(value)
      : typeof value === 'bigint' || (types.includes(typeof value) && value === value);
  return scalar(
    { type: types },
    (value) => (fits(value) ? value : expected(what, value)),
    (value) => (typeof value === 'string' ? textFault(value) : undefined),
  );
}

/** Bytes, or what JSON makes of them. `mayBeBare` says that they may be read as a Uint8Array that is no Buffer. */
export function bytes(maxLength = Infinity, mayBeBare = false): ScalarShape {
  const byte = { type: 'integer', minimum: 0, maximum: 255 };
  const data = { type: 'array', items: byte, maxItems: maxLength === Infinity ? undefined : maxLength };
  const ofBuffer = {
    type: 'object',
    properties: { type: { type: 'string', enum: ['Buffer'] }, data },
    required: ['type', 'data'],
  };
  const read: Read = (value) => {
    if (ArrayBuffer.isView(value)) return value;
    const all = isPlainObject(value) ? listedBytes(value, mayBeBare) : undefined;
    return isArray(all) && all.every((it) => typeof it === 'number' && (it & 255) === it)
      ? (globalThis.Buffer ?? Uint8Array).from(all as number[])
      : new Refusal(issues.expectedForm("bytes, as { type: 'Buffer', data: [...] }"));
  };
  return scalar<Uint8Array>(
    mayBeBare ? { anyOf: [ofBuffer, { type: 'object', additionalProperties: byte }] } : ofBuffer,
    read,
    ({ byteLength }) => (byteLength > maxLength ? issues.tooLong(maxLength, 'bytes') : undefined),
  );
}

/** JSON has a bare Uint8Array as an object, with each byte under its position. */
function listedBytes(value: Fields, mayBeBare: boolean): unknown {
  if (value.type === 'Buffer') return value.data;
  return mayBeBare ? Object.keys(value).map((_, at) => value[at]) : undefined;
}

/** Refuses every value. */
export function nothing(issue: Issue): ScalarShape {
  return scalar({ not: {} }, () => new Refusal(issue));
}
