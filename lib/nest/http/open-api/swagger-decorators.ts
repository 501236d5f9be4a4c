import { type Class, type Fields, lineage, nameOf, unwrap } from '../../../reflection/classes.js';
import { sameValue } from '../../../reflection/equality.js';
import { declaredType, findMember, metadataOf } from '../../../reflection/members.js';
import { isObject, toArray } from '../../../reflection/values.js';
import { mergeSchemas, pickKeywords } from '../../../schema/json/keywords.js';
import type { JsonSchema, Variant } from '../../../schema/shape.js';
import { metadataOn } from '../../metadata.js';
import { declaredSchema, isFile, type NameEnum } from './declared-property.js';
import type { Route } from './routes.js';

// What an application has declared through Swagger's decorators, read from the metadata that they leave.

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
  rendered: JsonSchema | undefined,
  nameEnum: NameEnum,
): JsonSchema {
  const { description = schema.description } = schemaOptionsOf(type) ?? {};
  if (!isObject(schema.properties)) return { ...schema, description };
  const properties = { ...schema.properties } as Record<string, JsonSchema | undefined>;
  const required = new Set(toArray(schema.required));
  const generated = generatedFor(type);
  for (const name of new Set([...Object.keys(properties), ...decoratedNames(type)])) {
    const declared = explicitOptions(type, name);
    const own = (rendered?.properties as Record<string, JsonSchema> | undefined)?.[name];
    const isIgnored = variant !== 'response' && sameValue(properties[name], { readOnly: true });
    // An upload goes to an interceptor, so it is in the request without being in the checked body.
    const isUpload = variant !== 'response' && isFile(declared ?? {}) && !declared?.readOnly;
    const unbound = variant === 'response' && declared && !declared.writeOnly ? own : undefined;
    const derived = isUpload ? {} : (properties[name] ?? unbound);
    if (isHidden(type, name)) {
      delete properties[name];
      required.delete(name);
      continue;
    }
    if (derived === undefined || (isIgnored && !isUpload)) continue;
    const comments = pickKeywords(generated[name] ?? {}, (key) =>
      ['description', 'example', 'deprecated'].includes(key),
    );
    properties[name] = declaredSchema(
      mergeSchemas(derived, comments),
      declared ?? {},
      variant,
      own,
      nameEnum,
    );
    if (declared?.required === false) required.delete(name);
    if ((declared?.required ?? isUpload) === true && variant !== 'patch') required.add(name);
  }
  return { ...schema, description, properties, required: required.size > 0 ? [...required] : undefined };
}

/** Before version 12, `@ApiHideProperty` leaves no trace but that the CLI plug-in passes the property over. */
function isHidden(type: Class, name: string): boolean {
  for (const { prototype } of lineage(type)) {
    if (Reflect.getOwnMetadata('swagger/apiModelPropertyHidden', prototype as object, name)) return true;
    if (Reflect.hasOwnMetadata('swagger/apiModelProperties', prototype as object, name)) return false;
  }
  const owner = lineage(type).find(({ prototype }) =>
    Reflect.hasOwnMetadata('design:type', prototype as object, name),
  );
  const wasRead = owner !== undefined && Object.hasOwn(owner, '_OPENAPI_METADATA_FACTORY');
  // The plug-in never lists an accessor.
  return wasRead && !(name in generatedFor(type)) && findMember(type, name) === undefined;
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
