import type { Fields } from '../../../reflection/classes.js';
import { groupBy } from '../../../reflection/lists.js';
import { metadataOn } from '../../metadata.js';

// Routes that share a path, as versions by header do, may give operations that are alike in every way. Swagger copies
// a handler's extensions into its operation, so one tells them apart. Its value is undefined, which no output has.

interface MarkedRoute {
  readonly handler: object;
  readonly httpMethod: number;
  readonly paths: readonly string[];
}

const EXTENSIONS = 'swagger/apiExtension';
const PREFIX = 'x-nestjs-geda-route-';

let marked = 0;

/** Has to run before Swagger makes a document. */
export function markRivals(routes: readonly MarkedRoute[]): void {
  const places = routes.flatMap((route) => [...new Set(route.paths)].map((path) => ({ route, path })));
  for (const rivals of groupBy(places, ({ route, path }) => `${route.httpMethod} ${path}`).values())
    for (const { route } of rivals.length > 1 ? rivals : []) {
      if (markOf(route) !== undefined) continue;
      Reflect.defineMetadata(
        EXTENSIONS,
        { ...extensionsOf(route), [PREFIX + ++marked]: undefined },
        route.handler,
      );
    }
}

export function hasMarkOf(operation: object, route: MarkedRoute): boolean {
  const mark = markOf(route);
  return mark !== undefined && mark in operation;
}

function markOf(route: MarkedRoute): string | undefined {
  return Object.keys(extensionsOf(route)).find((name) => name.startsWith(PREFIX));
}

function extensionsOf({ handler }: MarkedRoute): Fields {
  return metadataOn<Fields>(EXTENSIONS, handler) ?? {};
}
