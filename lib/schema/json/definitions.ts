import { getOrCreate } from '../../reflection/caches.js';
import type { Fields } from '../../reflection/classes.js';
import type { JsonSchema, Variant } from '../shape.js';
import { inDialect, type JsonTarget } from './dialects.js';
import { mapSchema, mergeSchemas, omitKeywords } from './keywords.js';

/** A schema that others refer to. Until it has its name, it stands as the value of their `$ref`. */
export class Definition {
  schema: JsonSchema = {};

  /** `owner` tells apart the classes that share a name. */
  constructor(
    public wantedName: string,
    readonly owner: object,
    readonly variant?: Variant,
  ) {}
}

/** Every definition that some schemas lead to, with how often each is referred to. The nearest come first. */
export function reachedFrom(schemas: readonly JsonSchema[]): Map<Definition, number> {
  const reached = new Map<Definition, number>();
  const queue = [...schemas];
  for (const schema of queue) {
    replaceDefinitions(schema, (definition) => {
      if (!reached.has(definition)) queue.push(definition.schema);
      reached.set(definition, (reached.get(definition) ?? 0) + 1);
      return {};
    });
  }
  return reached;
}

export function replaceDefinitions(
  schema: JsonSchema,
  by: (definition: Definition) => JsonSchema,
): JsonSchema {
  return mapSchema(schema, (part) =>
    part.$ref instanceof Definition ? mergeSchemas(by(part.$ref), omitKeywords(part, ['$ref'])) : part,
  );
}

/**
 * Gives the definition that stands for each: the first of those that say the same for one class. A DTO is described
 * anew for every field that holds it, and mostly alike.
 */
export function representatives(definitions: readonly Definition[]): Map<Definition, Definition> {
  const owners = [...new Set(definitions.map(({ owner }) => owner))];
  const groupedBy = (textOf: (definition: Definition) => string): Map<Definition, Definition> => {
    const firsts = new Map<string, Definition>();
    return new Map(definitions.map((it) => [it, getOrCreate(firsts, textOf(it), () => it)]));
  };
  const positions = new Map(definitions.map((it, index) => [it, index]));
  // Those that are alike so far are split by what they refer to, until no split is left.
  let firsts = groupedBy(({ owner, wantedName }) => `${owners.indexOf(owner)} ${wantedName}`);
  for (;;) {
    const known = firsts;
    const idOf = (it: Definition): JsonSchema => ({ $ref: positions.get(known.get(it) as Definition) });
    firsts = groupedBy((it) => JSON.stringify([idOf(it), replaceDefinitions(it.schema, idOf)]));
    if (new Set(firsts.values()).size === new Set(known.values()).size) return firsts;
  }
}

/** Gives each definition the name that it wants, with a number where that is taken. */
export function nameDefinitions(
  definitions: Iterable<Definition>,
  isFree: (name: string, definition: Definition) => boolean = () => true,
): Map<Definition, string> {
  const names = new Map<Definition, string>();
  const taken = new Set<string>();
  for (const definition of definitions) {
    const wanted = definition.wantedName.replace(/[^\w.-]/g, '_');
    let name = wanted;
    for (let number = 2; taken.has(name) || !isFree(name, definition); number++) name = `${wanted}_${number}`;
    taken.add(name);
    names.set(definition, name);
  }
  return names;
}

/** One schema with all that it needs. What is used once stands in its place, and the rest under `$defs`. */
export function selfContained(root: JsonSchema, target: JsonTarget): JsonSchema {
  const firsts = representatives([...reachedFrom([root]).keys()]);
  const first = (it: Definition): JsonSchema => ({ $ref: firsts.get(it) });
  for (const definition of new Set(firsts.values()))
    definition.schema = replaceDefinitions(definition.schema, first);
  const uses = reachedFrom([root]);
  const top = root.$ref;
  const names = nameDefinitions([...uses.keys()].filter((it) => it !== top && (uses.get(it) as number) > 1));
  const folder = target === 'draft-2020-12' ? '$defs' : 'definitions';
  const resolve = ({ schema }: Pick<Definition, 'schema'>): JsonSchema =>
    replaceDefinitions(schema, (it) => {
      if (it === top) return { $ref: '#' };
      return names.has(it) ? { $ref: `#/${folder}/${names.get(it)}` } : resolve(it);
    });
  const shared = [...names].map(([it, name]) => [name, inDialect(resolve(it), target)]);
  const whole = inDialect(resolve(top instanceof Definition ? top : { schema: root }), target);
  return shared.length > 0 ? { ...whole, [folder]: Object.fromEntries(shared) as Fields } : whole;
}
