import { isInGroups } from '../../mapping/mapping.js';
import { type Fields, nameOf } from '../../reflection/classes.js';
import {
  type DtoShape,
  holdsDtos,
  type ItemShape,
  type JsonSchema,
  type ObjectShape,
  type PropertyShape,
  type Shape,
  type Slot,
  type SubtypesShape,
  tellsNewItemsApart,
  type Variant,
} from '../shape.js';
import { Definition } from './definitions.js';
import { ANNOTATIONS, mergeSchemas, orNull, pickKeywords } from './keywords.js';
import { embeddedSchemaOf } from './rule-schema.js';

/** Whose view to describe: that of a caller in some groups, or one that holds for any caller. */
export type Audience = readonly string[] | 'anyone';

const SUFFIXES: Record<Variant, string> = {
  response: '',
  create: 'Create',
  patch: 'Patch',
  patchNew: 'Create',
  replace: 'Replace',
  replaceNew: 'ReplaceNew',
};

/** Writes shapes as JSON Schema of draft 2020-12. Each DTO becomes a `Definition`. */
export class JsonWriter {
  private readonly definitions = new Map<DtoShape, Definition>();

  private readonly writers: { [K in Shape['kind']]: (shape: Extract<Shape, { kind: K }>) => JsonSchema } = {
    scalar: ({ json }) => json,
    any: () => ({}),
    list: ({ item, maxItems }) => ({ type: 'array', items: this.slot(item), maxItems }),
    map: ({ key, value, maxItems }) => ({
      type: 'object',
      additionalProperties: this.slot(value),
      // JSON has no objects as keys.
      maxProperties: holdsDtos(key.shape) ? 0 : maxItems,
    }),
    object: (shape) => this.defined(shape, () => this.object(shape)),
    subtypes: (shape) => this.defined(shape, () => this.subtypes(shape)),
    item: (shape) => this.item(shape),
  };

  constructor(private readonly audience: Audience) {}

  write(shape: Shape): JsonSchema {
    return this.writers[shape.kind](shape as never);
  }

  private defined(shape: DtoShape, write: () => JsonSchema): JsonSchema {
    const { dtoClass, variant } = shape;
    if (dtoClass === undefined) return write();
    let definition = this.definitions.get(shape);
    if (definition === undefined) {
      this.definitions.set(
        shape,
        (definition = new Definition(nameOf(dtoClass) + SUFFIXES[variant], dtoClass, variant)),
      );
      definition.schema = write();
    }
    return { $ref: definition };
  }

  private slot({ shape, nullable }: Slot, added: readonly JsonSchema[] = []): JsonSchema {
    const schema = added.reduce(mergeSchemas, this.write(shape));
    if (nullable) return orNull(schema);
    return shape.kind === 'any' && schema.type === undefined
      ? mergeSchemas(schema, { not: { enum: [null] } })
      : schema;
  }

  private object(shape: ObjectShape): JsonSchema {
    const isResponse = shape.variant === 'response';
    const isUsed = ({ ignored, groups }: PropertyShape): boolean => !ignored && this.mayBeIn(groups);
    // What is ignored has to be listed only where everything else is refused.
    const listed = shape.properties().filter((property) => isUsed(property) || shape.refusesUnknown);
    const described = listed.map((it) => [
      it.name,
      isUsed(it) ? this.property(it, isResponse) : { readOnly: true },
    ]);
    const required = listed
      .filter((it) => isUsed(it) && this.isSurelyIn(it.groups))
      .filter((it) => (typeof it.required === 'boolean' ? it.required : this.isSurelyIn(it.required)))
      .map(({ name }) => name);
    const schema = {
      type: 'object',
      properties: Object.fromEntries(described) as Fields,
      required: required.length > 0 ? required : undefined,
      additionalProperties: shape.refusesUnknown ? false : undefined,
    };
    return mergeSchemas(schema, this.rule(shape, shape, isResponse));
  }

  private property(property: PropertyShape, isResponse: boolean): JsonSchema {
    const { shape, decorators, notes = {} } = property;
    return this.slot(property, [notes, decorators?.rules.json ?? {}, this.rule(property, shape, isResponse)]);
  }

  /** Stored data may be older than a rule, so a response takes only its descriptions, unless nothing else is known. */
  private rule({ rule }: Pick<Slot, 'rule'>, shape: Shape, isResponse: boolean): JsonSchema {
    const schema = rule ? embeddedSchemaOf(rule, isResponse ? 'output' : 'input') : {};
    const isUntyped = (shape.kind === 'list' ? shape.item.shape : shape).kind === 'any';
    return isResponse && !isUntyped
      ? pickKeywords(schema, (keyword) => ANNOTATIONS.includes(keyword))
      : schema;
  }

  private subtypes({ members, unnamed, groups }: SubtypesShape): JsonSchema {
    const named = this.mayBeIn(groups) ? [...members.values()].map((member) => this.write(member)) : [];
    const all = unnamed ? [...named, this.object(unnamed)] : named;
    return groups === undefined ? { oneOf: all } : { anyOf: all };
  }

  private item(shape: ItemShape): JsonSchema {
    if (!tellsNewItemsApart(shape)) return this.write(shape.stored);
    const withKey = shape.keys.map((key) => ({
      type: 'object',
      properties: { [key]: { not: { enum: [null, ''] } } },
      required: [key],
    }));
    const hasKey = withKey.length > 1 ? { anyOf: withKey } : withKey[0];
    return {
      anyOf: [
        { title: 'A stored item', allOf: [this.write(shape.stored), hasKey] },
        { title: 'A new item', allOf: [this.write(shape.added)], not: hasKey },
      ],
    };
  }

  private mayBeIn(groups: readonly string[] | undefined): boolean {
    return this.audience === 'anyone' ? groups?.length !== 0 : this.isSurelyIn(groups);
  }

  private isSurelyIn(groups: readonly string[] | undefined): boolean {
    return isInGroups(groups, this.audience === 'anyone' ? [] : this.audience);
  }
}
