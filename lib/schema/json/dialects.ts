import type { Fields } from '../../reflection/classes.js';
import { sameValue } from '../../reflection/equality.js';
import { isArray, toArray } from '../../reflection/values.js';
import type { JsonSchema } from '../shape.js';
import { mapSchema, mergeSchemas, omitKeywords, orNull, pickKeywords } from './keywords.js';

/** The forms of JSON Schema that can be asked for. OpenAPI 3.1 uses the first. */
export const TARGETS = ['draft-2020-12', 'draft-07', 'openapi-3.0'] as const;
export type JsonTarget = (typeof TARGETS)[number];

const OF_OPENAPI_30 = new Set(
  `$ref title description format default example deprecated readOnly writeOnly nullable discriminator externalDocs xml
  type enum multipleOf minimum maximum exclusiveMinimum exclusiveMaximum minLength maxLength pattern items minItems
  maxItems uniqueItems properties additionalProperties required minProperties maxProperties allOf anyOf oneOf not`.split(
    /\s+/,
  ),
);

const ONLY_NULL = { type: 'object', nullable: true, enum: [null] };

/** Rewrites a schema of draft 2020-12 for a target. */
export function inDialect(schema: JsonSchema, target: JsonTarget): JsonSchema {
  if (target === 'openapi-3.0') return mapSchema(schema, forOpenApi30);
  return mapSchema(schema, target === 'draft-07' ? forDraft07 : (same) => same);
}

/** Rewrites what only OpenAPI 3.0 understands. In 3.1, `nullable` is valid and means nothing. */
export function fromOpenApi30(schema: JsonSchema): JsonSchema {
  return mapSchema(schema, ({ nullable, ...rest }) => {
    const changed: Fields = { ...rest };
    for (const [exclusive, bound] of BOUNDS) {
      if (typeof rest[exclusive] !== 'boolean') continue;
      changed[exclusive] = rest[exclusive] ? rest[bound] : undefined;
      if (rest[exclusive]) changed[bound] = undefined;
    }
    return omitKeywords(nullable === true ? orNull(changed) : changed, []);
  });
}

const BOUNDS = [
  ['exclusiveMinimum', 'minimum', 1],
  ['exclusiveMaximum', 'maximum', -1],
] as const;

function forDraft07({ prefixItems, ...rest }: JsonSchema): JsonSchema {
  return prefixItems ? omitKeywords({ ...rest, items: prefixItems, additionalItems: rest.items }, []) : rest;
}

function forOpenApi30(schema: JsonSchema): JsonSchema {
  const changed: Fields = { ...schema, ...typesFor30(schema) };
  if ('const' in schema) changed.enum = [schema.const];
  if (isArray(schema.examples)) changed.example ??= schema.examples[0];
  if (isArray(schema.prefixItems))
    changed.items = { anyOf: [...schema.prefixItems, ...toArray(schema.items || undefined)] };
  if (changed.type === 'array') changed.items ||= {};
  if (isArray(schema.required) && schema.required.length === 0) changed.required = undefined;
  for (const [exclusive, bound, sign] of BOUNDS) {
    const [open, closed] = [schema[exclusive], schema[bound]];
    if (typeof open !== 'number') continue;
    const isTighter = typeof closed !== 'number' || sign * open >= sign * closed;
    Object.assign(changed, { [exclusive]: isTighter || undefined, [bound]: isTighter ? open : closed });
  }
  const kept = pickKeywords(changed, (keyword) => OF_OPENAPI_30.has(keyword) || keyword.startsWith('x-'));
  const { $ref, ...beside } = kept;
  return $ref !== undefined && Object.keys(beside).length > 0 ? mergeSchemas({ $ref }, beside) : kept;
}

/** Version 3.0 has one type for a schema, and `nullable` counts only beside it. */
function typesFor30({ type, anyOf, allOf }: JsonSchema): JsonSchema {
  if (type === 'null') return ONLY_NULL;
  if (type === undefined && isArray(anyOf)) return alternativesFor30(anyOf as JsonSchema[]);
  if (!isArray(type)) return {};
  const types = type.filter((name) => name !== 'null');
  const nullable = types.length < type.length || undefined;
  if (types.length === 1) return { type: types[0], nullable };
  const alternatives = types.map((name) =>
    omitKeywords({ type: name, nullable, items: name === 'array' ? {} : undefined }, []),
  );
  return {
    type: undefined,
    ...(anyOf ? { allOf: [...toArray(allOf), { anyOf: alternatives }] } : { anyOf: alternatives }),
  };
}

/** An alternative that has a type can take the null itself, which reads better than one of its own. */
function alternativesFor30(all: readonly JsonSchema[]): JsonSchema {
  const others = all.filter((it) => !sameValue(it, ONLY_NULL));
  const host = others.find(
    (it) => it.type !== undefined && !['enum', 'allOf', 'anyOf', 'oneOf', 'not'].some((key) => key in it),
  );
  if (others.length === all.length || host === undefined) return {};
  return { anyOf: others.map((it) => (it === host ? { ...it, nullable: true } : it)) };
}
