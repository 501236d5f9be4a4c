import {
  type ColumnModel,
  type EntityModel,
  keyColumnAt,
  type PropertyModel,
} from '../../entity-model/entity-model.js';
import { type FieldKind, type FieldPlan, hasCustomConverter, type MappingRef } from '../../plan/plan.js';
import type { Fields } from '../../reflection/classes.js';
import { declaredType } from '../../reflection/members.js';
import { toArray } from '../../reflection/values.js';
import { jsonSchemaOfRule } from '../json/rule-schema.js';
import type { DtoShape, ListShape, Shape, Slot, Variant } from '../shape.js';
import { ANY, describeValue, type ValueFacts } from './describe-value.js';
import { integer } from './numbers.js';
import { boolean, plain } from './scalars.js';

/** What the field that holds a DTO says about it. */
export interface HolderFacts {
  /** The DTO's fields by which a write finds the stored object. With `'all'`, the application's code may use any. */
  readonly keys: readonly string[] | 'all';
  /** The entity's properties that get their value from elsewhere, such as a child's link to its parent. */
  readonly given: readonly string[];
  /** Set for a parent, of which a write takes nothing but the keys. */
  readonly keysOnly?: boolean;
}

/** A field, where a mapping has reached it. */
export interface ReachedField<Kind extends FieldKind = FieldKind> {
  readonly field: FieldPlan<Kind>;
  /** The steps of its path, as far as the ORM knows them. */
  readonly properties: readonly PropertyModel[];
  readonly variant: Variant;
  /** Whether the support has a `rowFilter`, which may hide any related row. */
  readonly hasRowFilter: boolean;
  readonly describeDto: (
    ref: MappingRef,
    model: EntityModel | undefined,
    variant: Variant,
    holderFacts: HolderFacts,
  ) => DtoShape;
}

type ReachedValue<Kind extends FieldKind> = Pick<ReachedField<Kind>, 'field' | 'properties' | 'variant'>;

const SHAPES: { [K in FieldKind]: (reached: ReachedField<K>) => Shape } = {
  value: describePlainValue,

  virtual({ field: { dtoType, converter }, variant }) {
    return dtoType === Array
      ? listOf(ANY, true)
      : describeValue({ dtoType, converter, isResponse: variant === 'response' });
  },

  projection(reached) {
    const item = describeValue({ ...factsOf(reached), dtoType: undefined });
    const isTotal = isKnown(reached) && reached.properties.every((it) => !mayReadNull(it));
    return listOf(columnOf(reached)?.isArray ? ANY : item, !isTotal || hasCustomConverter(reached.field));
  },

  count: ({ field }) => (field.isExists ? boolean() : count()),

  reference(reached) {
    const { many, maxItems } = reached.field;
    const key = keyShape(reached);
    return many ? listOf(key, reached.variant === 'response' && !isKnown(reached), maxItems) : key;
  },

  parent({ field, variant, describeDto, properties }) {
    const holderFacts =
      variant === 'response' ? NO_HOLDER : { keys: field.keyFields, given: [], keysOnly: true };
    return describeDto(
      field.ref,
      relatedOf(field, properties),
      variant === 'response' ? variant : 'patch',
      holderFacts,
    );
  },

  nested({ field, variant, describeDto, properties }) {
    const model = relatedOf(field, properties);
    const { fields } = field.ref.plan(field.ref.expectedClass());
    const keys = fields.filter(({ path }) => model?.primaryKey.includes(path.text)).map(({ name }) => name);
    return describeDto(field.ref, model, variant, { keys, given: linksBack(field, properties) });
  },

  collection(reached) {
    const { field, variant } = reached;
    const isResponse = variant === 'response';
    const { matchBy, matcher, wanted, maxItems } = field;
    const holderFacts = {
      keys: (matcher ?? wanted) ? ('all' as const) : matchBy,
      given: linksBack(field, reached.properties),
    };
    const list = listOf(
      itemShape(reached, holderFacts, matcher !== undefined),
      isResponse && !isKnown(reached),
      maxItems,
    );
    return isResponse ? list : { ...list, wanted };
  },

  map(reached) {
    const { field, properties, variant } = reached;
    const { matchBy, matcher, itemKey, keysAreItems, maxItems } = field;
    const isResponse = variant === 'response';
    const given = [...linksBack(field, properties), ...toArray(itemKey?.name)];
    const holderFacts = { keys: matcher && keysAreItems ? ('all' as const) : matchBy, given };
    const shape = itemShape(reached, holderFacts, matcher !== undefined || !keysAreItems);
    const item = { shape, nullable: isResponse && !isKnown(reached) };
    const keyColumn = itemKey && relatedOf(field, properties)?.properties.get(itemKey.name);
    const key = describeValue({ column: keyColumn?.kind === 'column' ? keyColumn : undefined, isResponse });
    return {
      kind: 'map',
      key: keysAreItems ? item : { shape: key, nullable: false },
      value: keysAreItems ? { shape: ANY, nullable: true } : item,
      maxItems: isResponse ? undefined : maxItems,
    };
  },
};

const NO_HOLDER: HolderFacts = { keys: [], given: [] };

/** What a field's value has to be, null aside. */
export function describeField<Kind extends FieldKind>(reached: ReachedField<Kind>): Shape {
  const shape = SHAPES[reached.field.kind](reached);
  return shape.kind === 'list' && reached.variant === 'response' ? { ...shape, maxItems: undefined } : shape;
}

/** The shape of a field that holds no DTO and no key. */
export function describePlainValue(reached: ReachedValue<'value'>): Shape {
  const { each, maxItems, dtoType } = reached.field;
  const facts = factsOf(reached);
  const isArrayColumn = facts.column?.isArray === true && !facts.column.transformed;
  if (!each && (!isArrayColumn || hasCustomConverter(facts))) {
    const shape = describeValue(facts);
    return dtoType === Array && (shape.kind === 'any' || !facts.column?.notation) ? listOf(ANY, true) : shape;
  }
  const element = describeValue({
    ...facts,
    dtoType: undefined,
    column: isArrayColumn ? facts.column : undefined,
  });
  const isPlain = element.kind === 'any' && !hasCustomConverter(facts) && !isArrayColumn;
  return listOf(
    isPlain ? plain('a plain value', ['string', 'number', 'boolean']) : element,
    !isArrayColumn,
    maxItems,
  );
}

/** Whether the ORM knows the whole of a field's path. */
export function isKnown({ field, properties }: Pick<ReachedField, 'field' | 'properties'>): boolean {
  const last = properties.at(-1);
  return (
    properties.length === field.path.steps.length &&
    last !== undefined &&
    !(last.kind === 'column' && last.transient)
  );
}

/** A related row may be missing although the link is not, where a query hides rows. */
export function mayReadNull(property: PropertyModel): boolean {
  if (property.kind !== 'relation') return property.nullable;
  return !property.toMany && (property.nullable || !property.foreignKey || property.related().hidesRows());
}

function count(): Shape {
  const shape = integer(undefined);
  return { ...shape, json: { ...shape.json, minimum: 0 } };
}

function listOf(shape: Shape, nullable: boolean, maxItems?: number): ListShape {
  return { kind: 'list', item: { shape, nullable }, maxItems };
}

export function columnOf(reached: Pick<ReachedField, 'field' | 'properties'>): ColumnModel | undefined {
  const last = reached.properties.at(-1);
  return isKnown(reached) && last?.kind === 'column' ? last : undefined;
}

function factsOf(reached: ReachedValue<'value'> | ReachedValue<'projection'>): ValueFacts {
  const { path, converter, conversion, dtoType, rule } = reached.field;
  return {
    converter,
    conversion,
    // A type such as `number | null` is emitted as Object, and the user's rule may tell more.
    dtoType: dtoType === undefined || dtoType === Object ? typeNamedBy(rule, reached.variant) : dtoType,
    entityType: declaredType(path.owners.at(-1), path.steps[path.steps.length - 1].name),
    column: columnOf(reached),
    isResponse: reached.variant === 'response',
  };
}

function typeNamedBy(rule: Slot['rule'], variant: Variant): unknown {
  const type = rule && variant !== 'response' ? jsonSchemaOfRule(rule, 'input')?.type : undefined;
  return ({ string: String, number: Number, integer: Number, boolean: Boolean } as Fields)[String(type)];
}

function relatedOf({ path }: FieldPlan, properties: readonly PropertyModel[]): EntityModel | undefined {
  const end = properties.at(path.steps.length - 1);
  return end?.kind === 'column' ? end.keyOf?.() : end?.related();
}

function linksBack(field: FieldPlan, properties: readonly PropertyModel[]): string[] {
  const end = properties.at(field.path.steps.length - 1);
  const isOwnedBack = end?.kind === 'relation' && end.exclusive && !end.foreignKey;
  const named = 'inverse' in field ? field.inverse?.name : undefined;
  return [named, isOwnedBack ? end.inverse : undefined].filter((name) => name !== undefined);
}

/** `mayAllBeStored` says that an item can be matched without a key of its own. */
function itemShape(
  reached: ReachedField<'collection'> | ReachedField<'map'>,
  holderFacts: HolderFacts,
  mayAllBeStored: boolean,
): Shape {
  const { field, variant, describeDto, properties } = reached;
  const describeAs = (as: Variant): DtoShape =>
    describeDto(field.ref, relatedOf(field, properties), as, holderFacts);
  if (variant === 'create' || variant === 'response') return describeAs(variant);
  const [stored, added] = variant.startsWith('patch')
    ? (['patch', 'patchNew'] as const)
    : (['replace', 'replaceNew'] as const);
  if (field.matchBy.length === 0) return describeAs(mayAllBeStored ? variant : added);
  return { kind: 'item', keys: field.matchBy, stored: describeAs(stored), added: describeAs(added) };
}

function keyShape({ field, properties, variant }: ReachedField<'reference'>): Shape {
  const { lookup, converter, conversion, many } = field;
  const { paths, model = relatedOf(field, properties) } = lookup.key();
  const isWhole = paths.length === 1 || hasCustomConverter(field);
  const partAt = (path: string): Shape => {
    const shape = describeValue({
      converter,
      conversion,
      dtoType: many || !isWhole ? undefined : field.dtoType,
      entityType: declaredType(lookup.entity?.likely, path),
      column: model && keyColumnAt(model, path),
      isResponse: variant === 'response',
    });
    const types = isWhole ? ['string', 'number'] : ['string', 'number', 'boolean'];
    return shape.kind === 'any' && !hasCustomConverter(field)
      ? plain('a key such as a number or a text', types)
      : shape;
  };
  if (isWhole) return partAt(paths[0]);
  const parts = paths.map((name) => ({
    name,
    shape: partAt(name),
    nullable: false,
    ignored: false,
    required: true,
  }));
  return {
    kind: 'object',
    dtoClass: undefined,
    variant,
    refusesUnknown: true,
    recursive: false,
    properties: () => parts,
  };
}
