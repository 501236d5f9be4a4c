import type { StandardSchemaV1 } from '@standard-schema/spec';
import type {
  AdapterRef,
  BindingRetriever,
  DtoToEntityMatcher,
  Transfer,
  ValueConverter,
  ValueType,
} from '../adapters/adapter.interfaces.js';
import type { ClassRef } from '../reflection/classes.js';
import type { EntityPath, ProjectionPath } from './entity-path.js';

/** An object whose class a decorator cannot infer. Its properties can be passed on and compared as they are. */
export type Untyped = Record<string, never>;

/** A callback on such objects. Annotate its parameters to have their real types checked. */
export type Callback<Args extends unknown[], Result> = ((...args: Args) => Result) | CallableFunction;

/** A comparator, or field names with `-` before the descending ones. */
export type Ordering = string | readonly string[] | Callback<[Untyped, Untyped], number>;

/** The groups of which a call must name one, for both directions or for each. A direction that is left out is open. */
export type Groups =
  readonly string[] | { readonly read?: readonly string[]; readonly write?: readonly string[] };

/** Gives the entity's name for a DTO's field. */
export type Naming = 'snake_case' | ((field: string) => string);

/** How to build classes that take their values through the constructor. */
export interface ConstructOptions {
  /** Builds the DTO from its mapped values, under the DTO's field names. */
  readonly construct?: Callback<[fields: Untyped], object>;
  /** Builds a replacement entity from its values, under the entity's names. Absent ones come from `old`. */
  readonly constructEntity?: Callback<[fields: Untyped, old: Untyped | undefined], object>;
}

/** One member of a DTO's `subtypes`. */
export interface Subtype {
  /** The discriminator's value. */
  readonly name: string;
  readonly dto: ClassRef;
  /** Default: the entity that `dto` is bound to. */
  readonly entity?: ClassRef;
}

/** The options of `@Dto`. */
export interface DtoOptions extends ConstructOptions {
  /** The entity to use wherever a call or a containing field names none. */
  readonly entity?: ClassRef;
  readonly entityKey?: string;
  /** The DTO field that holds the name of the subtype. */
  readonly discriminator?: string;
  readonly subtypes?: readonly Subtype[];
  /** Converts every plain field whose declared type differs from the entity's. */
  readonly convert?: boolean;
  /** `'methods'` uses `getX()`, `isX()` and `setX()` where they exist. Default: `'properties'`. */
  readonly accessors?: 'properties' | 'methods';
  /** Names the entity's property for each binding that has no `value`. Default: the support's naming. */
  readonly naming?: Naming;
  /** Runs when an object of this mapping has been read, at any depth. It may return a promise. */
  readonly afterRead?: Callback<[dto: Untyped, entity: Untyped, transfer: Transfer], unknown>;
  /** Runs when an object of this mapping has been written, at any depth. If it throws, the write is undone. */
  readonly afterWrite?: Callback<[entity: Untyped, dto: Untyped, transfer: Transfer], unknown>;
  /** A rule for a whole object of a body, such as one that compares two fields. In a PATCH, any field may be absent. */
  readonly schema?: StandardSchemaV1;
  /** DTOs whose bindings this class takes over, as Nest's `PartialType` family needs. */
  readonly from?: ClassRef | readonly ClassRef[];
  /** Takes over only these fields. */
  readonly pick?: readonly string[];
  /** Takes over all but these fields. */
  readonly omit?: readonly string[];
}

/** What every binding takes. */
export interface BindingOptions {
  /** The entity paths that the field's getter, converter or filter reads, so that `findOptionsFor` loads no more. */
  readonly needs?: readonly string[];
  /** The field moves only in a call that names one of these groups. */
  readonly groups?: Groups;
  /** A rule for what a body sends here, from Zod, Valibot, ArkType or their like. It never sees null or undefined. */
  readonly schema?: StandardSchemaV1;
}

/** How a value is converted. */
export interface ConversionOptions {
  readonly converter?: AdapterRef<ValueConverter>;
  /** Picks a row of the type-conversion table: the DTO's type, then the entity's. */
  readonly types?: readonly [ValueType, ValueType];
}

/** What every binding to several things takes. */
export interface LimitOptions {
  /** How many may be sent. More is a `LIMIT_EXCEEDED`. */
  readonly maxItems?: number;
}

/** What a binding that creates children takes. */
export interface InverseOptions {
  /** The property of a new child that gets its parent. */
  readonly inverse?: string;
}

/** The direction of a binding. Default: both. */
export interface DirectionOptions extends BindingOptions {
  /** Never written to the entity. */
  readonly readOnly?: boolean;
  /** Never read into the DTO. */
  readonly writeOnly?: boolean;
  /** A body that creates or replaces has to send it, and no body may send null. */
  readonly required?: boolean;
}

/** What every binding with a path takes. */
export interface PathOptions<Entity = unknown> extends DirectionOptions {
  /** The dotted path on the entity. Default: the field's own name. */
  readonly value?: EntityPath<Entity>;
  /** The classes to create: one for each missing step of the path, then the nested entity's or the item's. */
  readonly entity?: ClassRef | readonly ClassRef[];
  readonly entityBeanKeys?: string | readonly string[];
}

/** What every binding to nested DTOs takes. */
export interface NestedOptions<Entity = unknown> extends PathOptions<Entity>, ConstructOptions {
  /** The class of the nested DTO, or of each item. */
  readonly dto?: ClassRef;
  readonly dtoBeanKey?: string;
  /** An inline mapping for a class that cannot be edited: each DTO field with its path or options. */
  readonly fields?: Readonly<Record<string, string | DtoFieldOptions>>;
}

/** The options of `@DtoField`. */
export interface DtoFieldOptions<Entity = unknown>
  extends NestedOptions<Entity>, ConversionOptions, LimitOptions, InverseOptions {
  /** The value is an array or a Set of plain values, and a conversion applies to each. */
  readonly each?: boolean;
  /** The field is read and never written. A body with another value is a `CONFLICT`, and `'required'` refuses one with none. */
  readonly version?: boolean | 'required';
  /** Picks the conversion from the types that `emitDecoratorMetadata` recorded. */
  readonly convert?: boolean;
}

/** How a related entity is fetched. */
export interface RetrieverOptions {
  /** Default: the adapter under the key `'retriever'`, else the ORM plug-in's. */
  readonly retriever?: AdapterRef<BindingRetriever>;
  /** What a key that finds nothing gives. With `'create'`, the repository makes a reference's row. Default: `'error'`, a `NOT_FOUND`. */
  readonly onMissing?: 'error' | 'null' | 'create';
}

/** The options of `@DtoParent`. */
export interface DtoParentOptions extends RetrieverOptions {
  /** The field of the nested DTO that holds the key. Default: `'id'`. */
  readonly value?: string;
}

/** The options of `@DtoVirtualField`. */
export interface DtoVirtualFieldOptions extends DirectionOptions {
  readonly converter: AdapterRef<ValueConverter>;
}

/** What collections and maps share. */
export interface ItemOptions<Entity = unknown> extends NestedOptions<Entity>, LimitOptions {
  /** The field, or fields, of the item DTO that identify an item. */
  readonly matchBy?: string | readonly string[];
  readonly dtoToEntityMatcher?: AdapterRef<DtoToEntityMatcher>;
  readonly dtoToEntityMatcherKey?: string;
  /** Maps every item as this class, whatever subclass it has. */
  readonly entityGenericType?: ClassRef;
  readonly entityGenericTypeKey?: string;
}

/** The options of `@DtoCollection`. */
export interface DtoCollectionOptions<Entity = unknown> extends ItemOptions<Entity>, InverseOptions {
  /** Default: `Array`. */
  readonly dtoCollectionClass?: ClassRef;
  readonly dtoCollectionClassKey?: string;
  /** The container to create where the entity has none. Default: `Array`. */
  readonly entityCollectionClass?: ClassRef;
  readonly entityCollectionClassKey?: string;
  /** Sorts the item DTOs. The entity's order stays. */
  readonly orderBy?: Ordering;
  /** Hides the entity items that fail it: they are not read, changed or removed. */
  readonly where?: Callback<[entity: Untyped], unknown>;
  /** Treats the incoming items that fail it as not sent. */
  readonly whereDto?: Callback<[dto: Untyped], unknown>;
  /** Puts the entity's items in the DTO's order. Default: they keep theirs, and new ones come last. */
  readonly keepDtoOrder?: boolean;
  /** Whether items that the DTO leaves out are removed. Default: true. */
  readonly removeMissing?: boolean;
  /** What a key that matches no item gives. Default: `'add'`; `'reject'` is an `UNKNOWN_KEY`. */
  readonly onUnknownKey?: 'add' | 'reject';
}

/** The options of `@DtoMap`. */
export interface DtoMapOptions<Entity = unknown> extends ItemOptions<Entity> {
  /** Default: `Map`. `Object` gives a record. */
  readonly dtoMapClass?: ClassRef;
  readonly dtoMapClassKey?: string;
  /** The container to create where the entity has none. Default: `Map`, or `Array` for a collection. */
  readonly entityMapOrCollectionClass?: ClassRef;
  readonly entityMapOrCollectionClassKey?: string;
  /** Says that the entity holds a collection, and which property of an item is its key in the DTO's map. */
  readonly entityCollectionMapKey?: string;
  /** Says that the map's keys are the entities, and its values plain. */
  readonly useEntityMapKey?: boolean;
}

/** The options of `@DtoReference`. */
export interface DtoReferenceOptions<Entity = unknown>
  extends Omit<PathOptions<Entity>, 'value'>, RetrieverOptions, ConversionOptions, LimitOptions {
  /** The dotted path of the relation. With `many`, its last step may be one of each row of a list. */
  readonly value?: EntityPath<Entity> | ProjectionPath<Entity>;
  /** The related entity's property that the DTO holds, or several as an object. Default: `'id'`, else its primary key. */
  readonly key?: string | readonly string[];
  /** The DTO holds an array of keys, and the entity a collection. */
  readonly many?: boolean;
  /** Sorts the keys of `many`: `'asc'`, `'desc'`, a comparator, or the parts of a composite key. The entity's order stays. */
  readonly orderBy?: Ordering;
}

/** The options of `@DtoProjection`. */
export interface DtoProjectionOptions extends BindingOptions, ConversionOptions {
  /** A comparator; `'asc'` or `'desc'` for the values themselves; or fields of the values. */
  readonly orderBy?: Ordering;
  /** A projection is always read-only. */
  readonly readOnly?: true;
}

/** The options of `@DtoCount` and `@DtoExists`. */
export interface DtoCountOptions extends Pick<BindingOptions, 'groups' | 'schema'> {
  /**
   * Gives the values that an item must have, by its entity's names. A to-one relation stands for its key, and an
   * undefined value matches no item.
   */
  readonly match?: (transfer: Transfer) => Readonly<Record<string, unknown>> | undefined;
  /** Such a field is always read-only. */
  readonly readOnly?: true;
}
