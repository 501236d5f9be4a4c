import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { formatKey, type Segment } from '../errors/transfer-failure.js';
import { usageErrors } from '../errors/usage-messages.js';
import type { Class, Fields } from '../reflection/classes.js';
import { callOptions } from '../support/call-options.js';
import type { DtoSupport } from '../support/dto-support.js';
import { BodyChecker, type Checked, type MappingChoice } from './body-checker.js';
import type { CreateOf, PatchOf } from './body-types.js';
import { selfContained } from './json/definitions.js';
import { type JsonTarget, TARGETS } from './json/dialects.js';
import { JsonWriter } from './json/json-writer.js';
import type { SchemaMode } from './shape.js';

/** The options of `schemaOf`. */
export interface SchemaOptions extends MappingChoice {
  /** The caller's groups. Default: those of the support's `perCall`, at each check. */
  readonly groups?: readonly string[] | undefined;
}

/** A Standard Schema that is a Standard JSON Schema too. */
export interface DtoSchema<Value = unknown> {
  readonly '~standard': StandardSchemaV1.Props<unknown, Value> & StandardJSONSchemaV1.Props<unknown, Value>;
}

type ValueOf<Dto, Mode> = Mode extends 'response' ? Dto : Mode extends 'patch' ? PatchOf<Dto> : CreateOf<Dto>;

const DRAFTS: Partial<Record<JsonTarget, string>> = {
  'draft-2020-12': 'https://json-schema.org/draft/2020-12/schema',
  'draft-07': 'http://json-schema.org/draft-07/schema#',
};

/**
 * The schema of a DTO's body or response, derived from its mapping and its entity.
 *
 * @example
 * const { value, issues } = await schemaOf(support, OrderDto, 'patch')['~standard'].validate(body);
 */
export function schemaOf<Dto extends object, Mode extends SchemaMode>(
  support: DtoSupport,
  dto: Class<Dto> | string,
  mode: Mode,
  options: SchemaOptions = {},
): DtoSchema<ValueOf<Dto, Mode>> {
  const { entity, registry, groups } = options;
  const checker = new BodyChecker(support, dto, mode, { entity, registry });
  const given = { groups: callOptions({ groups }, undefined)?.groups };
  checker.prepare();

  const write = ({ target }: StandardJSONSchemaV1.Options): Fields => {
    const known = TARGETS.find((it) => it === target);
    if (known === undefined) throw usageErrors.unknownName('JSON Schema target', String(target), TARGETS);
    const writer = new JsonWriter(given.groups ?? (support.perCall ? 'anyone' : []));
    return {
      ...(DRAFTS[known] && { $schema: DRAFTS[known] }),
      ...selfContained(writer.write(checker.shape), known),
    };
  };

  return {
    '~standard': {
      version: 1,
      vendor: 'nestjs-geda',
      validate(body) {
        const checked = checker.check(body, given);
        return checked instanceof Promise ? checked.then(resultOf<never>) : resultOf<never>(checked);
      },
      jsonSchema: { input: write, output: write },
    },
  };
}

function resultOf<Value>({ value, run: { faults }, issues }: Checked): StandardSchemaV1.Result<Value> {
  if (faults.length === 0) return { value: value as Value };
  const keyOf = (segment: Segment): PropertyKey =>
    typeof segment === 'object' ? formatKey(segment.key) : segment;
  return { issues: faults.map(({ path }, at) => ({ message: issues[at].message, path: path.map(keyOf) })) };
}
