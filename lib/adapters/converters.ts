import { isArray, isDate, isMap, isObject, isPlainObject, isSet, setOwn } from '../reflection/values.js';
import type { ValueConverter } from './adapter.interfaces.js';
import { refusal } from './refusal.js';

const NAMES = Symbol.for('nestjs-geda.enum-names');

function clone(value: unknown, copies = new Map<object, unknown>()): unknown {
  if (!isObject(value)) return value;
  if (copies.has(value)) return copies.get(value);
  const keep = <T>(copy: T): T => (copies.set(value, copy), copy);

  if (isDate(value)) return new Date(value.getTime());
  if (ArrayBuffer.isView(value) && 'length' in value) return Uint8Array.prototype.slice.call(value);
  if (isArray(value)) {
    const copy = keep<unknown[]>([]);
    for (const item of value) copy.push(clone(item, copies));
  } else if (isSet(value)) {
    const copy = keep(new Set());
    for (const item of value) copy.add(clone(item, copies));
  } else if (isMap(value)) {
    const copy = keep(new Map());
    for (const [key, item] of value) copy.set(key, clone(item, copies));
  } else if (isPlainObject(value)) {
    const copy = keep({});
    for (const [key, item] of Object.entries(value)) setOwn(copy, key, clone(item, copies));
  }
  return copies.get(value) ?? value;
}

function enumNames(enumeration: Readonly<Record<string, string | number>>): ValueConverter {
  // A numeric enum also maps each number back to its name; those entries are not members.
  const isReverse = (name: string, value: string | number): boolean =>
    typeof value === 'string' &&
    typeof enumeration[value] === 'number' &&
    String(enumeration[value]) === name;
  const members = Object.entries(enumeration).filter(([name, value]) => !isReverse(name, value));
  const known = members.map(([name]) => name);
  const accepted = `one of: ${known.join(', ')}`;
  const names = new Map<unknown, string>(members.toReversed().map(([name, value]) => [value, name]));
  const values = new Map<unknown, unknown>(members);

  const converter: ValueConverter = {
    convertToDto(value) {
      if (value === null) return null;
      if (!names.has(value)) throw refusal('The stored value is not a member of the enum', accepted);
      return names.get(value);
    },
    convertToEntity(value) {
      if (value === null) return null;
      const text = typeof value === 'string' ? value : '';
      const name = nameAmong(known, text);
      if (name !== undefined) return values.get(name);
      const isAmbiguous = known.some((it) => it.toLowerCase() === text.trim().toLowerCase());
      throw refusal(isAmbiguous ? 'The letter case is ambiguous' : 'The name is unknown', accepted);
    },
  };
  return Object.defineProperty(converter, NAMES, { value: known });
}

/** The name that a text spells, in whichever letter case, unless two would fit. */
export function nameAmong(names: readonly string[], text: string): string | undefined {
  if (names.includes(text.trim())) return text.trim();
  const alike = names.filter((name) => name.toLowerCase() === text.trim().toLowerCase());
  return alike.length === 1 ? alike[0] : undefined;
}

/** The names that a converter takes, if `enumNames` made it. */
export function enumNamesOf(converter: unknown): readonly string[] | undefined {
  return (converter as { [NAMES]?: readonly string[] } | undefined)?.[NAMES];
}

/** Ready-made converters, for the `converter` option. */
export const Converters: {
  /** Copies arrays, Sets, Maps, Dates, typed arrays and plain objects deeply. Other instances are shared. */
  readonly clone: ValueConverter;
  /** Holds a member's name on the DTO, and its value on the entity. */
  enumNames(enumeration: Readonly<Record<string, string | number>>): ValueConverter;
} = Object.freeze({
  clone: Object.freeze({
    convertToDto: (value: unknown) => clone(value),
    convertToEntity: (value: unknown) => clone(value),
  }),
  enumNames,
});
