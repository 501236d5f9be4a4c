import type { INestApplicationContext } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { type Class, type Fields, isClass, nameOf } from '../../../reflection/classes.js';
import { addNew } from '../../../reflection/lists.js';
import { isArray, isObject, isPlainObject } from '../../../reflection/values.js';
import {
  type Definition,
  nameDefinitions,
  reachedFrom,
  replaceDefinitions,
  representatives,
} from '../../../schema/json/definitions.js';
import { fromOpenApi30, inDialect } from '../../../schema/json/dialects.js';
import { omitKeywords } from '../../../schema/json/keywords.js';
import type { JsonSchema } from '../../../schema/shape.js';
import { DtoSupport } from '../../../support/dto-support.js';
import type { NameEnum } from './declared-property.js';
import { type Operation, OperationDescriber } from './describe-operation.js';
import { withExamples } from './examples.js';
import { routeAt, routesOf } from './routes.js';
import { componentNameOf, isComponentOf, withDecorators } from './swagger-decorators.js';

/** As much of an OpenAPI document as is needed here. */
export interface OpenApiDocument {
  readonly openapi: string;
  readonly paths?: object;
  readonly components?: { readonly schemas?: object };
}

type Components = Record<string, JsonSchema>;

const FOLDER = '#/components/schemas/';

/**
 * Gives a copy of Swagger's document with the bodies of `@DtoBody`, and the responses of `@Transferable({ returns })`.
 *
 * @example
 * SwaggerModule.setup('docs', app, completeOpenApi(app, SwaggerModule.createDocument(app, config)));
 */
export function completeOpenApi<Document extends OpenApiDocument>(
  app: INestApplicationContext,
  document: Document,
): Document {
  const target = document.openapi.startsWith('3.0') ? 'openapi-3.0' : 'draft-2020-12';
  const given = target === 'openapi-3.0' ? document : (withoutNullable(document) as Document);
  const places = new Map<object, JsonSchema>();
  const describer = new OperationDescriber(app.get(DtoSupport), (schema) => {
    const place = {};
    places.set(place, schema);
    return place;
  });

  const routes = routesOf(app.get(ModulesContainer), app.get(ApplicationConfig));
  const paths = mapValues(given.paths ?? {}, (item, path) =>
    mapValues(item as object, (operation, method) => {
      const route = isObject(operation) ? routeAt(routes, path, method, operation) : undefined;
      return route ? describer.describe(operation as Operation, route, method, path) : operation;
    }),
  );

  const rendered = (given.components?.schemas ?? {}) as Components;
  const kept = withoutOrphans(rendered, given, { ...given, paths });
  const { components, resolve } = nameComponents([...places.values()], kept, rendered);
  for (const [place, schema] of places) Object.assign(place, inDialect(resolve(schema), target));
  const added = mapValues(components, (schema) => inDialect(withExamples(schema as JsonSchema), target));
  return { ...given, paths, components: { ...given.components, schemas: { ...kept, ...added } } };
}

function nameComponents(
  schemas: readonly JsonSchema[],
  kept: Components,
  rendered: Components,
): { components: Components; resolve: (schema: JsonSchema) => JsonSchema } {
  const ownComponent = (type: Class, among: Components): JsonSchema | undefined => {
    const component = among[componentNameOf(type)] as JsonSchema | undefined;
    return component && isComponentOf(component, type) ? component : undefined;
  };
  const enums: Components = {};
  const nameEnum: NameEnum = (name, schema) => {
    enums[name] = { ...omitKeywords(schema, []), ...(rendered[name] ?? enums[name]) };
    return { $ref: FOLDER + name };
  };
  const all = [...reachedFrom(schemas).keys()];
  for (const definition of all) {
    const { owner, variant } = definition;
    if (variant === undefined || !isClass(owner)) continue;
    definition.schema = withDecorators(
      definition.schema,
      owner,
      variant,
      ownComponent(owner, kept) ?? ownComponent(owner, rendered),
      nameEnum,
    );
    definition.wantedName = componentNameOf(owner) + definition.wantedName.slice(nameOf(owner).length);
  }
  const firsts = representatives(all);
  const names = nameDefinitions(
    new Set(firsts.values()),
    (name, { owner, variant }) =>
      !(Object.hasOwn(kept, name) || Object.hasOwn(enums, name)) ||
      (variant === 'response' && ownComponent(owner as Class, kept) === kept[name]),
  );
  const resolve = (schema: JsonSchema): JsonSchema =>
    replaceDefinitions(schema, (it) => ({ $ref: FOLDER + names.get(firsts.get(it) as Definition) }));
  const components = Object.fromEntries([...names].map(([{ schema }, name]) => [name, resolve(schema)]));
  for (const [name, schema] of Object.entries(enums))
    if (!Object.hasOwn(kept, name)) components[name] = schema;
  // What a decorator declared may lead to a component that nothing else does any more.
  for (const name of usedComponents(components, { ...rendered, ...components }))
    if (!(name in components)) kept[name] ??= rendered[name];
  return { components, resolve };
}

/** Drops the components that only the replaced responses led to, such as an entity with its private fields. */
function withoutOrphans(components: Components, before: OpenApiDocument, after: OpenApiDocument): Components {
  const rootsOf = (document: OpenApiDocument): object => ({
    ...document,
    components: { ...document.components, schemas: {} },
  });
  const usedBefore = usedComponents(rootsOf(before), components);
  const unrelated = Object.keys(components).filter((name) => !usedBefore.has(name));
  const stillUsed = usedComponents([rootsOf(after), unrelated.map((name) => components[name])], components);
  return Object.fromEntries(
    Object.entries(components).filter(([name]) => !usedBefore.has(name) || stillUsed.has(name)),
  );
}

function usedComponents(root: unknown, components: Components): Set<string> {
  const used = new Set<string>();
  const visit = (value: unknown): void => {
    if (isObject(value)) return Object.values(value).forEach(visit);
    const name =
      typeof value === 'string' && value.startsWith(FOLDER) ? value.slice(FOLDER.length) : undefined;
    if (name !== undefined && Object.hasOwn(components, name) && addNew(used, name)) visit(components[name]);
  };
  visit(root);
  return used;
}

/** Swagger writes `nullable` into a 3.1 document too. */
function withoutNullable(value: unknown, key?: string): unknown {
  if (isArray(value)) return value.map((item) => withoutNullable(item));
  if (!isPlainObject(value) || key === 'example' || key === 'examples') return value;
  if (key === 'schema') return fromOpenApi30(value);
  return mapValues(
    value,
    key === 'schemas' ? (schema) => withoutNullable(schema, 'schema') : withoutNullable,
  );
}

function mapValues(record: object, change: (value: unknown, key: string) => unknown): Fields {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));
}
