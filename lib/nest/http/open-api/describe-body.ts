import type { Fields } from '../../../reflection/classes.js';
import { sameValue } from '../../../reflection/equality.js';
import { groupBy } from '../../../reflection/lists.js';
import type { JsonSchema } from '../../../schema/shape.js';

/** The schema of one `@DtoBody`, and its place in the request's body. */
export interface BodyPart {
  readonly path: readonly string[];
  readonly schema: JsonSchema;
}

export interface RequestBody {
  readonly required?: boolean;
  readonly content?: Readonly<Record<string, Fields>>;
}

/** What Swagger makes of an `@ApiBody` that names no type. */
const UNTYPED: readonly JsonSchema[] = [{ type: 'string' }, { type: 'array', items: { type: 'string' } }];

/** Whether Swagger's document leaves the body's schema open, although it may have a description or examples. */
export function lacksSchema(body: RequestBody | undefined): boolean {
  if (body === undefined) return true;
  const all = Object.values(body.content ?? {});
  return all.length > 0 && all.every(({ schema }) => UNTYPED.some((untyped) => sameValue(untyped, schema)));
}

/** The schema of a whole body, with an envelope around each part that has a path. */
export function bodySchema(parts: readonly BodyPart[]): JsonSchema {
  const whole = parts.find(({ path }) => path.length === 0);
  if (whole !== undefined) return whole.schema;
  const properties = [...groupBy(parts, ({ path }) => path[0])].map(
    ([name, inside]): [string, JsonSchema] => [
      name,
      bodySchema(inside.map(({ path, schema }) => ({ path: path.slice(1), schema }))),
    ],
  );
  return {
    type: 'object',
    properties: Object.fromEntries(properties),
    required: properties.map(([name]) => name),
  };
}
