import { RequestMethod, VersioningType } from '@nestjs/common';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { type Class, type Fields, isClass, lineage } from '../../../reflection/classes.js';
import { findMember } from '../../../reflection/members.js';
import { toArray } from '../../../reflection/values.js';
import { metadataOn } from '../../metadata.js';
import { hasMarkOf } from './route-marks.js';

/** A controller's method, with the paths under which a document may list it. */
export interface Route {
  readonly controller: Class;
  readonly name: string;
  readonly handler: object;
  readonly httpMethod: RequestMethod;
  readonly paths: readonly string[];
}

export function routesOf(modules: ModulesContainer, config: ApplicationConfig): Route[] {
  return [...modules.values()].flatMap(({ metatype: module, controllers }) => {
    const modulePath =
      metadataOn<string>(`__module_path__${modules.applicationId}`, module) ??
      metadataOn<string>('__module_path__', module);
    const types = [...controllers.values()].map(({ metatype }) => metatype).filter(isClass);
    return types.flatMap((controller) => routesIn(controller, modulePath ?? '', config));
  });
}

/** The route behind an operation. Of several in one document, as under versioning by header, Swagger has the last. */
export function routeAt(
  routes: readonly Route[],
  path: string,
  method: string,
  operation: Fields,
): Route | undefined {
  const wanted = outline(path);
  const fitting = routes.filter(
    ({ httpMethod, paths, controller, handler }) =>
      (httpMethod === RequestMethod.ALL || RequestMethod[httpMethod] === method.toUpperCase()) &&
      paths.includes(wanted) &&
      !metadataOn<{ disable?: boolean }>('swagger/apiExcludeEndpoint', handler)?.disable &&
      !metadataOn<unknown[]>('swagger/apiExcludeController', controller)?.[0],
  );
  const isNamed = ({ controller, name }: Route): boolean =>
    `${String(operation.operationId)}_`.replace('[', '_').startsWith(`${controller.name}_${name}_`);
  const marked = fitting.filter((route) => hasMarkOf(operation, route));
  const likely = marked.length > 0 ? marked : fitting;
  return likely.findLast(isNamed) ?? likely.at(-1);
}

function routesIn(controller: Class, modulePath: string, config: ApplicationConfig): Route[] {
  const names = new Set(lineage(controller).flatMap((type) => Object.getOwnPropertyNames(type.prototype)));
  return [...names].flatMap((name) => {
    const handler: unknown = findMember(controller, name)?.value;
    const httpMethod =
      typeof handler === 'function' ? metadataOn<RequestMethod>('method', handler) : undefined;
    if (httpMethod === undefined) return [];
    // A route may be excluded from the global prefix, and a document may leave that out.
    const parts = [
      [config.getGlobalPrefix(), ''],
      versionPaths(controller, handler as object, config),
      [modulePath],
      ...[controller, handler as object].map((it) =>
        toArray(metadataOn<string | string[]>('path', it) ?? ''),
      ),
    ];
    const paths = parts.reduce((heads, tails) =>
      heads.flatMap((head) => tails.map((tail) => `${head}/${tail}`)),
    );
    return {
      controller,
      name,
      handler: handler as object,
      httpMethod,
      paths: paths.map((it) => outline(inBraces(it))),
    };
  });
}

function versionPaths(controller: Class, handler: object, config: ApplicationConfig): string[] {
  const versioning = config.getVersioning();
  if (versioning?.type !== VersioningType.URI) return [''];
  const versions =
    metadataOn('__version__', handler) ?? metadataOn('__version__', controller) ?? versioning.defaultVersion;
  const prefix = versioning.prefix === false ? '' : (versioning.prefix ?? 'v');
  return toArray<unknown>(versions ?? Symbol()).map((version) =>
    typeof version === 'string' ? prefix + version : '',
  );
}

/** Writes a route's parameters and wildcards as a document does. */
function inBraces(path: string): string {
  return path
    .replace(/\\:|::|\[:\]/g, '\0')
    .replace(/[{}]/g, '')
    .replace(/:\w+(\([^)]*\))?[?*+]?|\*\w*|\(\.\*\)/g, '{}')
    .replaceAll('\0', ':');
}

function outline(path: string): string {
  return path
    .replace(/\{\w*\}/g, '{}')
    .split('/')
    .filter(Boolean)
    .join('/');
}
