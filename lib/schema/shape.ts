import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Issue } from '../errors/issues.js';
import type { Class, Fields } from '../reflection/classes.js';
import { isObject } from '../reflection/values.js';

// A shape says what a value has to be. The checker and the JSON Schema are both made from it, and from nothing else.

/** What a schema is for: one of three kinds of body, or what a read gives. */
export type SchemaMode = 'create' | 'patch' | 'replace' | 'response';

export type BodyMode = Exclude<SchemaMode, 'response'>;

/**
 * A new item in a PATCH follows `create`, except that it may hold stored items, which move to it. One in a PUT has to
 * meet the demands of `replace` as well.
 */
export type Variant = SchemaMode | 'patchNew' | 'replaceNew';

export type JsonSchema = Readonly<Record<string, unknown>>;

export type Shape = ScalarShape | AnyShape | ListShape | MapShape | DtoShape | ItemShape;
export type DtoShape = ObjectShape | SubtypesShape;

/** Why a value is not of the type that was asked for. */
export class Refusal {
  constructor(readonly issue: Issue) {}
}

export interface ScalarShape {
  readonly kind: 'scalar';
  readonly json: JsonSchema;
  /** Gives the value in the DTO's type, null for a blank text that stands for none, or a `Refusal`. */
  read(value: unknown): unknown;
  /** Set where an ordinary text or a whole number has only to keep within the bounds in `json`. */
  readonly onlyBounds: boolean;
  /** Says what is wrong with a value that has the right type. */
  fault(value: never): Issue | undefined;
}

/** Any data, as a JSON column takes it. */
export interface AnyShape {
  readonly kind: 'any';
  /** Set where a JSON column is known to hold it. Other data of no known type may be meant as text. */
  readonly isJson?: boolean;
}

/** A place for a value: a property, or each item of a list. */
export interface Slot {
  /** Set for a list from which null removes every item, so that its rules judge null as an empty one. */
  readonly isEmptiedByNull?: boolean;
  readonly shape: Shape;
  readonly nullable: boolean;
  /** The user's `schema`. */
  readonly rule?: StandardSchemaV1 | undefined;
}

export interface ListShape {
  readonly kind: 'list';
  readonly item: Slot;
  readonly maxItems: number | undefined;
  /** The items that fail it count as not sent. */
  readonly wanted?: ((item: unknown) => unknown) | undefined;
}

export interface MapShape {
  readonly kind: 'map';
  readonly key: Slot;
  readonly value: Slot;
  readonly maxItems: number | undefined;
}

export interface PropertyShape extends Slot {
  readonly name: string;
  /** An ignored property may be sent with any value, and is left out of the copy. */
  readonly ignored: boolean;
  /** The groups of which a call must name one, or else the property is ignored. */
  readonly groups?: readonly string[] | undefined;
  /** The groups that may read it, where those are others. */
  readonly readGroups?: readonly string[] | undefined;
  /** Whether it has to be there: for everyone, or for the callers in some groups. */
  readonly required: boolean | readonly string[];
  /** Set where leaving it out stands for null, as in a PUT, for a caller who can read it. */
  readonly isReplaced?: boolean;
  /** The properties that cannot be stored without this one. */
  readonly requiredBy?: readonly string[];
  /** Set for a key or a version, where null says that there is none. */
  readonly nullIsAbsent?: boolean;
  /** Keywords that only describe, such as `writeOnly`. */
  readonly notes?: JsonSchema;
  /** Its class-validator decorators, and whether they also judge its absence. */
  readonly decorators?: { readonly rules: DecoratorRules; readonly judgeAbsence: boolean } | undefined;
  /** Reads it from an instance of the DTO class, which may keep it behind a method. */
  readonly readFrom?: (dto: object) => unknown;
}

export interface DecoratorRules {
  readonly json: JsonSchema;
  /** Whether they are known to refuse null and undefined. */
  readonly demandValue: boolean;
  /** Whether any has a `message` of the application's for a missing value. */
  readonly hasOwnMessages: boolean;
  /** The class that has them. */
  readonly owner: Class;
  /** Judges a value as the check of its shape has left it. */
  judge(dto: object, value: unknown, shape?: Shape): Verdicts;
  /** Judges what stands for no value, by those alone. */
  judgeLack(dto: object, value: unknown): Verdicts;
}

/** An issue for each decorator that a value fails. */
export type Verdicts = (Issue | undefined | Promise<Issue | undefined>)[];

export interface ObjectShape {
  readonly kind: 'object';
  /** Undefined for an object that is no DTO, such as a composite key. */
  readonly dtoClass: Class | undefined;
  readonly variant: Variant;
  readonly rule?: StandardSchemaV1 | undefined;
  readonly refusesUnknown: boolean;
  /** Whether it counts toward `limits.maxDepth`. */
  readonly recursive: boolean;
  /** Worked out when first asked for, since a DTO may contain itself. */
  properties(): readonly PropertyShape[];
}

export interface SubtypesShape {
  readonly kind: 'subtypes';
  readonly dtoClass: Class;
  readonly variant: Variant;
  readonly discriminator: string;
  /** The groups of which a call must name one for the discriminator to count. */
  readonly groups: readonly string[] | undefined;
  readonly members: ReadonlyMap<string, ObjectShape>;
  /** For an object that names no subtype, where that is allowed. */
  readonly unnamed: ObjectShape | undefined;
}

/** An item of a collection. One with a key is taken for a stored one, and one without is new. */
export interface ItemShape {
  readonly kind: 'item';
  readonly keys: readonly string[];
  readonly stored: DtoShape;
  readonly added: DtoShape;
}

/** Whether a new item has to meet other demands than a stored one. */
export function tellsNewItemsApart({ stored, added }: ItemShape): boolean {
  if (stored.kind !== 'object' || added.kind !== 'object') return true;
  const [ofStored, ofAdded] = [stored.properties(), added.properties()];
  return ofAdded.some(
    ({ required, requiredBy, decorators, shape, ignored }, index) =>
      required !== ofStored[index].required ||
      requiredBy?.length !== ofStored[index].requiredBy?.length ||
      decorators?.judgeAbsence !== ofStored[index].decorators?.judgeAbsence ||
      (!ignored && holdsDtos(shape)),
  );
}

/** Whether a value is a DTO, or a list or a map of them. */
export function holdsDtos(shape: Shape): boolean {
  if (shape.kind === 'list') return holdsDtos(shape.item.shape);
  if (shape.kind === 'object') return shape.dtoClass !== undefined;
  return shape.kind !== 'scalar' && shape.kind !== 'any';
}

/** The same, with the objects that have no class, as for `fields`. */
export function holdsObjects(shape: Shape): boolean {
  return shape.kind === 'list'
    ? holdsObjects(shape.item.shape)
    : shape.kind !== 'scalar' && shape.kind !== 'any';
}

/** The empty key of a form's new row is none. */
export function hasKey(item: unknown, keys: readonly string[]): boolean {
  if (!isObject(item)) return false;
  for (let index = 0; index < keys.length; index++) if ((item[keys[index]] ?? '') !== '') return true;
  return false;
}

/** Which of a shape's objects a value is: a stored item or a new one, and of which subtype. */
export function objectShapeOf(shape: Shape, value: Fields): ObjectShape | undefined {
  if (shape.kind === 'item')
    return objectShapeOf(hasKey(value, shape.keys) ? shape.stored : shape.added, value);
  if (shape.kind === 'subtypes')
    return shape.members.get(value[shape.discriminator] as string) ?? shape.unnamed;
  return shape.kind === 'object' ? shape : undefined;
}

/** The place of what an object or a map has under a name. */
export function slotIn(shape: Shape, value: Fields, name: string): Slot | undefined {
  if (shape.kind === 'map') return shape.value;
  return objectShapeOf(shape, value)
    ?.properties()
    .find((property) => property.name === name);
}
