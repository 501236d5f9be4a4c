import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import type { JsonSchema } from '../shape.js';
import { Definition } from './definitions.js';
import { mapSchema, omitKeywords } from './keywords.js';

/** What a user's rule says of itself. Some libraries say nothing, and others throw for what JSON Schema cannot state. */
export function jsonSchemaOfRule(rule: StandardSchemaV1, side: 'input' | 'output'): JsonSchema | undefined {
  const { jsonSchema } = rule['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  try {
    return jsonSchema?.[side]({ target: 'draft-2020-12', libraryOptions: { unrepresentable: 'any' } });
  } catch {
    return undefined;
  }
}

/** A rule's schema, fit to stand inside another. A default goes, since client generators take it for a demand. */
export function embeddedSchemaOf(rule: StandardSchemaV1, side: 'input' | 'output'): JsonSchema {
  const { $defs = {}, ...root } = jsonSchemaOfRule(rule, side) ?? {};
  const definitions = new Map<string, Definition>();
  const definitionAt = (pointer: string): Definition => {
    const known = definitions.get(pointer);
    if (known !== undefined) return known;
    const name = pointer.replace(/^#(\/\$defs\/)?/, '');
    const definition = new Definition(name.replace(/^_+/, '') || 'Rule', rule);
    definitions.set(pointer, definition);
    definition.schema = embed(name === '' ? root : (($defs as Record<string, JsonSchema>)[name] ?? {}));
    return definition;
  };
  const embed = (schema: JsonSchema): JsonSchema =>
    mapSchema(schema, (part) => {
      const $ref =
        typeof part.$ref === 'string' && part.$ref.startsWith('#') ? definitionAt(part.$ref) : part.$ref;
      return omitKeywords({ ...part, $ref }, ['$schema', '$id', 'id', 'default']);
    });
  return embed(root);
}
