import type { Fields } from '../../reflection/classes.js';
import { sameValue } from '../../reflection/equality.js';
import { isArray, isObject, isPlainObject, toArray } from '../../reflection/values.js';
import type { JsonSchema } from '../shape.js';

// Work on JSON Schema as such, in the form of draft 2020-12.

const ONE_SCHEMA = [
  'items',
  'additionalProperties',
  'propertyNames',
  'contains',
  'not',
  'if',
  'then',
  'else',
];
const SCHEMA_LISTS = ['allOf', 'anyOf', 'oneOf', 'prefixItems'];
const SCHEMA_MAPS = ['properties', 'patternProperties', '$defs', 'definitions'];
const COMBINING = ['$ref', 'allOf', 'anyOf', 'oneOf', 'not', 'const'];

/** The keywords that describe a value and demand nothing. */
export const ANNOTATIONS = [
  'title',
  'description',
  'examples',
  'example',
  'deprecated',
  'readOnly',
  'writeOnly',
];

export function pickKeywords(schema: JsonSchema, keep: (keyword: string) => boolean): JsonSchema {
  return Object.fromEntries(
    Object.entries(schema).filter(([key, value]) => value !== undefined && keep(key)),
  );
}

export function omitKeywords(schema: JsonSchema, keywords: readonly string[]): JsonSchema {
  return pickKeywords(schema, (keyword) => !keywords.includes(keyword));
}

/** A copy in which every schema, from the innermost on, has gone through `change`. Undefined keywords are dropped. */
export function mapSchema(schema: JsonSchema, change: (schema: JsonSchema) => JsonSchema): JsonSchema {
  const inner = (value: unknown): unknown => (isPlainObject(value) ? mapSchema(value, change) : value);
  const mapped = Object.entries(omitKeywords(schema, [])).map(([key, value]): [string, unknown] => {
    if (ONE_SCHEMA.includes(key)) return [key, inner(value)];
    if (SCHEMA_LISTS.includes(key) && isArray(value)) return [key, value.map(inner)];
    if (!SCHEMA_MAPS.includes(key) || !isObject(value)) return [key, value];
    return [key, Object.fromEntries(Object.entries(value).map(([name, it]) => [name, inner(it)]))];
  });
  return change(Object.fromEntries(mapped));
}

/** The schema that null passes too. */
export function orNull(schema: JsonSchema): JsonSchema {
  const demands = omitKeywords(schema, ANNOTATIONS);
  const notes = pickKeywords(schema, (keyword) => ANNOTATIONS.includes(keyword));
  const keywords = Object.keys(demands);
  if (keywords.length === 0) return notes;
  if (keywords.length === 1 && isArray(demands.anyOf))
    return { ...notes, anyOf: [...demands.anyOf, { type: 'null' }] };
  if (schema.type === undefined || keywords.some((keyword) => COMBINING.includes(keyword)))
    return { ...notes, anyOf: [demands, { type: 'null' }] };
  const members = isArray(schema.enum) ? [...new Set([...schema.enum, null])] : undefined;
  return { ...schema, type: [...new Set([...toArray(schema.type), 'null'])], enum: members };
}

/** One schema that demands what both do. The second's descriptions win. */
export function mergeSchemas(base: JsonSchema, extra: JsonSchema): JsonSchema {
  const added = omitKeywords(extra, []);
  if (Object.keys(added).length === 0) return base;
  if (Object.keys(omitKeywords(base, [])).length === 0) return added;
  // Beside `prefixItems`, `items` is about the further items only.
  if (added.prefixItems && base.items)
    return sameValue(base.items, {})
      ? mergeSchemas(omitKeywords(base, ['items']), added)
      : { ...base, allOf: [...toArray(base.allOf), added] };
  const merged: Fields = { ...standalone(base) };
  for (const [key, value] of Object.entries(standalone(added))) {
    const both =
      merged[key] === undefined || ANNOTATIONS.includes(key) ? value : combined(key, merged[key], value);
    if (both === undefined) merged.allOf = [...toArray(merged.allOf), { [key]: value }];
    else merged[key] = both;
  }
  return merged;
}

/** Older drafts ignore whatever stands beside a reference. */
function standalone({ $ref, ...rest }: JsonSchema): JsonSchema {
  return $ref === undefined ? rest : { ...rest, allOf: [{ $ref }, ...toArray(rest.allOf)] };
}

/** Undefined where one keyword cannot say both. */
function combined(key: string, one: unknown, other: unknown): unknown {
  if (sameValue(one, other)) return one;
  if (/^(exclusiveM|m)in[a-zA-Z]+$/.test(key)) return Math.max(one as number, other as number);
  if (/^(exclusiveM|m)ax[a-zA-Z]+$/.test(key)) return Math.min(one as number, other as number);
  if (key === 'required' || key === 'allOf') return [...new Set([...toArray(one), ...toArray(other)])];
  if (key === 'type' || key === 'enum') return common(key, toArray(one), toArray(other));
  if (key === 'additionalProperties' && one === false) return one;
  if (!isPlainObject(one) || !isPlainObject(other)) return undefined;
  if (key === 'items' || key === 'additionalProperties') return mergeSchemas(one, other);
  if (key !== 'properties') return undefined;
  // A rule sees the checked copy, which has no other properties than these.
  return Object.fromEntries(
    Object.entries(one).map(([name, it]) => [
      name,
      mergeSchemas(it as Fields, (other[name] ?? {}) as Fields),
    ]),
  );
}

function common(key: string, one: readonly unknown[], other: readonly unknown[]): unknown {
  const allows = (all: readonly unknown[], it: unknown): boolean =>
    all.includes(it) || (key === 'type' && it === 'integer' && all.includes('number'));
  const both = [...new Set([...one, ...other])].filter((it) => allows(one, it) && allows(other, it));
  if (both.length === 0) return undefined;
  return key === 'type' && both.length === 1 ? both[0] : both;
}
