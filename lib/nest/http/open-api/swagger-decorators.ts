import { type Class, type Fields, lineage, nameOf, unwrap } from '../../../reflection/classes.js';
import { sameValue } from '../../../reflection/equality.js';
import { declaredType, metadataOf } from '../../../reflection/members.js';
import { isArray, isObject, toArray } from '../../../reflection/values.js';
import { fromOpenApi30 } from '../../../schema/json/dialects.js';
import {
  ANNOTATIONS,
  mergeSchemas,
  omitKeywords,
  orNull,
  pickKeywords,
} from '../../../schema/json/keywords.js';
import type { JsonSchema, Variant } from '../../../schema/shape.js';
import { metadataOn } from '../../metadata.js';
import type { Route } from './routes.js';

// What an application has declared through Swagger's decorators, read from the metadata that they leave.

const PRIMITIVES = new Map<unknown, string>([
  [String, 'string'],
  [Number, 'number'],
  [Boolean, 'boolean'],
]);
const KEYWORDS =
  `title description example examples deprecated readOnly writeOnly externalDocs default format enum pattern
  minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength minItems maxItems uniqueItems
  minProperties maxProperties`.split(/\s+/);

type Generated = { _OPENAPI_METADATA_FACTORY?: () => Record<string, Fields> };

function decoratedNames(type: Class): string[] {
  const names = metadataOn<string[]>('swagger/apiModelPropertiesArray', type.prototype as object) ?? [];
  return names.map((name) => name.slice(1));
}

/** What Swagger's CLI plug-in has read from a class's source. */
function generatedFor(type: Class): Record<string, Fields | undefined> {
  const parts = lineage(type).map((owner) => (owner as Generated)._OPENAPI_METADATA_FACTORY?.());
  return Object.assign({}, ...parts.reverse()) as Record<string, Fields>;
}

/** Whether all that Swagger knows of a class comes from its plug-in. */
export function isReadByPlugin(type: Class): boolean {
  return decoratedNames(type).every((name) => explicitOptions(type, name) === undefined);
}

function schemaOptionsOf(type: Class): Fields | undefined {
  return (Reflect.getOwnMetadata('swagger/apiSchema', type) as Fields[] | undefined)?.at(-1);
}

/** The name under which Swagger lists a class. */
export function componentNameOf(type: Class): string {
  return (schemaOptionsOf(type)?.name as string | undefined) ?? nameOf(type);
}

/** Whether Swagger made a component of this very class, and not of another with its name. */
export function isComponentOf(component: JsonSchema, type: Class): boolean {
  const names = new Set([...decoratedNames(type), ...Object.keys(generatedFor(type))]);
  const listed = Object.keys(component.properties ?? {});
  return (
    component.type === 'object' && listed.length === names.size && listed.every((name) => names.has(name))
  );
}

/** Puts what `@ApiProperty` and `@ApiSchema` say over a DTO's derived schema. `rendered` is Swagger's own component. */
export function withDecorators(
  schema: JsonSchema,
  type: Class,
  variant: Variant,
  rendered?: JsonSchema,
): JsonSchema {
  const { description = schema.description } = schemaOptionsOf(type) ?? {};
  if (!isObject(schema.properties)) return { ...schema, description };
  const properties = { ...schema.properties } as Record<string, JsonSchema | undefined>;
  const required = new Set(toArray(schema.required));
  const generated = generatedFor(type);
  for (const name of new Set([...Object.keys(properties), ...decoratedNames(type)])) {
    const declared = explicitOptions(type, name);
    const own = (rendered?.properties as Record<string, JsonSchema> | undefined)?.[name];
    const derived =
      properties[name] ?? (variant === 'response' && declared && !declared.writeOnly ? own : undefined);
    if (derived === undefined || (variant !== 'response' && sameValue(derived, { readOnly: true }))) continue;
    const comments = pickKeywords(generated[name] ?? {}, (key) =>
      ['description', 'example', 'deprecated'].includes(key),
    );
    properties[name] = overlaid(mergeSchemas(derived, comments), declared ?? {}, variant, own);
    if (declared?.required === false) required.delete(name);
    if (declared?.required === true && variant !== 'patch') required.add(name);
  }
  return { ...schema, description, properties, required: required.size > 0 ? [...required] : undefined };
}

/** Swagger fills in the emitted type, and copies the plug-in's findings into the same metadata. */
function explicitOptions(type: Class, name: string): Fields | undefined {
  const prototype = type.prototype as object;
  const all = metadataOf('swagger/apiModelProperties', prototype, name) as Fields | undefined;
  const explicit = metadataOf('swagger/apiModelPropertyExplicitOptions', prototype, name) as
    string[] | undefined;
  const generated: Fields = generatedFor(type)[name] ?? {};
  const isOwn = (option: string): boolean =>
    explicit?.includes(option) ??
    (option === 'type'
      ? !generated.type && all?.type !== declaredType(type, name)
      : !sameValue(generated[option], all?.[option]));
  const own = pickKeywords(all ?? {}, (option) => option !== 'isArray' && isOwn(option));
  const isDecorated =
    all !== undefined &&
    (explicit !== undefined || Object.keys(own).length > 0 || !(name in generatedFor(type)));
  return isDecorated ? { ...own, ...('type' in own && { isArray: all.isArray }) } : undefined;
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

/** The class or schema that `@ApiResponse` gives for a status. The CLI plug-in uses that decorator too. */
export function declaredResponseType({ handler, controller }: Route, status: string): unknown {
  const [declared] = [handler, controller].flatMap<Fields | undefined>(
    (it) => metadataOn<Record<string, Fields>>('swagger/apiResponse', it)?.[status] ?? [],
  );
  return unwrap(declared?.type);
}

export function declaredMediaTypes({ handler, controller }: Route, key: 'Consumes' | 'Produces'): string[] {
  const types = [controller, handler].flatMap((it) => metadataOn<string[]>(`swagger/api${key}`, it) ?? []);
  return types.length > 0 ? [...new Set(types)] : ['application/json'];
}
