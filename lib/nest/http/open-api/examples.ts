import { toArray } from '../../../reflection/values.js';
import { mapSchema } from '../../../schema/json/keywords.js';
import type { JsonSchema } from '../../../schema/shape.js';

/** How the pattern of a number as text starts. */
const NUMBER_AS_TEXT = '^[+-]?';

/** Swagger UI would fill in an integer's upper bound, and up to a thousand digits for a pattern. */
export function withExamples(schema: JsonSchema): JsonSchema {
  return mapSchema(schema, (part) => {
    const example = ['example', 'examples', 'enum', 'const'].some((keyword) => keyword in part)
      ? undefined
      : exampleFor(part);
    return example === undefined ? part : { ...part, examples: [example] };
  });
}

function exampleFor(schema: JsonSchema): unknown {
  const { type, pattern, minLength } = schema;
  if (typeof pattern === 'string' && pattern.startsWith(NUMBER_AS_TEXT) && minLength === undefined)
    return ['1', '0'].find((text) => new RegExp(pattern).test(text));
  const {
    minimum = -Infinity,
    maximum,
    exclusiveMinimum = -Infinity,
    exclusiveMaximum = Infinity,
    multipleOf,
  } = schema as Record<string, number | undefined>;
  if (!toArray(type).includes('integer') || maximum === undefined || multipleOf !== undefined)
    return undefined;
  const least = Math.max(1, Math.ceil(minimum), Math.floor(exclusiveMinimum) + 1);
  return least <= maximum && least < exclusiveMaximum ? least : undefined;
}
