import { type Fields, unwrap } from '../../../reflection/classes.js';
import { sameValue } from '../../../reflection/equality.js';
import { isArray, isObject, toArray } from '../../../reflection/values.js';
import { fromOpenApi30 } from '../../../schema/json/dialects.js';
import { ANNOTATIONS, omitKeywords, orNull, pickKeywords } from '../../../schema/json/keywords.js';
import type { JsonSchema, Variant } from '../../../schema/shape.js';

// What the options of one `@ApiProperty` make of a property's derived schema.

/** Adds a component for an `enumName`, and gives the reference to it. */
export type NameEnum = (name: string, schema: JsonSchema) => JsonSchema;

const PRIMITIVES = new Map<unknown, string>([
  [String, 'string'],
  [Number, 'number'],
  [Boolean, 'boolean'],
]);
const KEYWORDS =
  `title description example examples deprecated readOnly writeOnly externalDocs default format enum pattern
  minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength minItems maxItems uniqueItems
  minProperties maxProperties`.split(/\s+/);

/** Whether a property stands for an upload, or for several. */
export function isFile(declared: Fields): boolean {
  return [declared, declared.items].some(
    (it) => isObject(it) && (it.format === 'binary' || it.type === 'file'),
  );
}

/** `rendered` is what Swagger has made of the property, if it has a component for the class. */
export function declaredSchema(
  derived: JsonSchema,
  declared: Fields,
  variant: Variant,
  rendered: JsonSchema | undefined,
  nameEnum: NameEnum,
): JsonSchema {
  const inner = isFile(declared) ? { type: 'string', format: 'binary' } : namedEnum(declared, nameEnum);
  if (inner === undefined) return overlaid(derived, declared, variant, rendered);
  const isList = declared.isArray === true || declared.type === 'array';
  const options = omitKeywords(declared, ['type', 'items', 'format', 'enum', 'x-enumNames']);
  const own = isList ? { type: 'array', items: inner } : inner.$ref ? { allOf: [inner] } : inner;
  const nullable = declared.nullable ?? toArray(derived.type).includes('null');
  const notes = pickKeywords(derived, (keyword) => ANNOTATIONS.includes(keyword));
  return overlaid({ ...notes, ...own }, { ...options, nullable }, variant, undefined);
}

function namedEnum(declared: Fields, nameEnum: NameEnum): JsonSchema | undefined {
  const { enumName, enumSchema, description, items } = declared;
  const given = unwrap(declared.enum) ?? (items as Fields | undefined)?.enum;
  if (typeof enumName !== 'string' || !isObject(given)) return undefined;
  // A numeric enum of TypeScript also maps each number back to its name.
  const members = isArray(given)
    ? given
    : Object.values(given).filter((it) => typeof given[it as string] !== 'number');
  const type = members.some((it) => typeof it === 'string') ? 'string' : typeof members[0];
  const names = declared['x-enumNames'];
  return nameEnum(enumName, {
    type,
    description,
    ...(enumSchema as Fields),
    enum: members,
    'x-enumNames': names,
  });
}

function overlaid(
  derived: JsonSchema,
  declared: Fields,
  variant: Variant,
  rendered: JsonSchema | undefined,
): JsonSchema {
  const named =
    PRIMITIVES.get(declared.type) ?? (typeof declared.type === 'string' ? declared.type : undefined);
  const isNullable = declared.nullable ?? (toArray(derived.type).includes('null') || undefined);
  const keywords = pickKeywords(declared, (key) => KEYWORDS.includes(key) || key.startsWith('x-'));
  const stated = omitKeywords(keywords, [
    ...(variant === 'response' ? [] : ['default']),
    ...(isArray(keywords.enum) ? [] : ['enum']),
    ...(isArray(keywords.examples) ? [] : ['examples']),
  ]);
  const structure = pickKeywords(declared, (key) =>
    ['items', 'properties', 'additionalProperties', 'oneOf', 'anyOf', 'allOf'].includes(key),
  );
  const isUntyped = Object.keys(omitKeywords(derived, [...ANNOTATIONS, 'not'])).length === 0;
  const types = toArray(derived.type).filter((it) => it !== 'null');
  let base = derived;
  if (named !== undefined && declared.isArray) base = { type: 'array', items: { type: named } };
  else if (
    named !== undefined &&
    !types.includes(named) &&
    !(named === 'number' && types.includes('integer'))
  )
    base = { type: named };
  else if (declared.type !== undefined && isUntyped && rendered) base = rendered;
  if (
    Object.keys(stated).length + Object.keys(structure).length === 0 &&
    base === derived &&
    declared.nullable === undefined
  )
    return derived;
  const whole = fromOpenApi30({
    ...(base.$ref ? { allOf: [base] } : withoutNull(base, isNullable)),
    ...structure,
    ...stated,
  });
  return isNullable ? orNull(whole) : whole;
}

/** `isNullable` is undefined where nothing is to change. */
function withoutNull(schema: JsonSchema, isNullable: unknown): JsonSchema {
  if (isNullable === undefined) return schema;
  const types = toArray(schema.type).filter((it) => it !== 'null');
  const anyOf = isArray(schema.anyOf)
    ? schema.anyOf.filter((it) => !sameValue(it, { type: 'null' }))
    : undefined;
  const members = isArray(schema.enum) ? schema.enum.filter((it) => it !== null) : undefined;
  return { ...schema, type: types.length > 1 ? types : types[0], anyOf, enum: members };
}
