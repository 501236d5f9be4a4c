import type { ValueType } from '../adapters/adapter.interfaces.js';
import type { Class } from '../reflection/classes.js';
import type { OrmPlugin, OrmProperty, PropertyAccess } from './orm-plugin.js';

/** How an ORM stores an entity, or an object that is embedded in one. A plug-in describes each just once. */
export interface EntityModel {
  readonly name: string;
  /** The same for all the classes whose rows are in one table. */
  readonly table: string;
  readonly orm: OrmTraits;
  /** Set for a view, which can only be read, and may have no key. */
  readonly isView?: boolean | undefined;
  /** The classes that a row may come back as, the declared one first. There are none for a schema without a class. */
  readonly classes: readonly Class[];
  /** The entity classes above it that share its table, the topmost first. */
  readonly ancestors?: readonly Class[];
  readonly properties: ReadonlyMap<string, PropertyModel>;
  /** The dotted paths of the primary key's parts. An embedded object has none. */
  readonly primaryKey: readonly string[];
  /** The paths whose values identify a row: the primary key, and each unique constraint that holds for all rows. */
  readonly uniqueKeys: readonly (readonly string[])[];
  /** The foreign keys that are declared on columns, with no relation. */
  bareForeignKeys?(): readonly BareForeignKey[];
  readonly version: string | undefined;
  readonly softDelete: string | undefined;
  /** The properties without which the ORM's own load or save goes wrong, such as the primary key. */
  readonly alwaysLoaded: readonly string[];
  /** Whether the application's code sees the entity on a load, and on a save. Subscribers can come at any time. */
  listeners(): { readonly onLoad: boolean; readonly onSave: boolean };
  /** Why the ORM may not know a relation that the application has meant to declare, as a sentence. */
  readonly whyAbsent?: ((name: string) => string | undefined) | undefined;
  /** Whether a query may leave out rows that exist, through soft deletion or a filter. */
  hidesRows(): boolean;
}

/** The columns `own` point at the target's `paths`. */
export interface BareForeignKey {
  readonly own: readonly string[];
  readonly target: EntityModel;
  readonly paths: readonly string[];
}

/** What holds for all the entities of one ORM and database. */
export interface OrmTraits {
  readonly dialect: Dialect;
  /** The ORM's own way to store an entity, as messages name it. */
  readonly save: string;
  /** Whether one row is one object. Without that, saving takes one copy of a row and ignores the others. */
  readonly hasIdentityMap: boolean;
  /** Set where the ORM's queries give plain objects, which then count as the class that a mapping declares. */
  readonly hasPlainRows?: boolean;
  /** Whether saving a new object with a key that is taken overwrites that row. */
  readonly upserts: boolean;
  /** How to spell the option that makes saving follow a relation. */
  readonly cascadeOption: string;
  /** The warnings about loading and saving an entity through a mapping, which is given as the planner's `MappingRef`. */
  review(mapping: object, model: EntityModel, isSavedByOrm?: boolean): string[];
}

export type Dialect = 'postgres' | 'mysql' | 'sqlite' | 'mssql' | 'other';

export type PropertyModel = ColumnModel | EmbeddedModel | RelationModel;

interface PropertyBase extends PropertyAccess {
  readonly name: string;
  /** The entity or embedded object that has the property. */
  readonly holder: EntityModel;
  readonly nullable: boolean;
  /** Whether an ordinary query loads it. */
  readonly eager: boolean;
  /** Whether the class's constructor gives it a value. */
  readonly hasInitialValue: boolean;
  /** Whether saving stores it for a new row, and for one that exists. */
  readonly inserts: boolean;
  readonly updates: boolean;
  /** The names of this table's columns that it is kept in. Those of a link are in the order of its `foreignKey`. */
  readonly databaseNames?: readonly string[] | undefined;
}

export type ColumnType =
  | 'text'
  | 'integer'
  | 'decimal'
  | 'float'
  | 'boolean'
  | 'day'
  | 'time'
  | 'timestamp'
  | 'uuid'
  | 'enum'
  | 'json'
  | 'binary'
  | 'other';

/** How an ORM holds a value of a type that has no counterpart in JavaScript. */
export type Notation =
  /** A `literal` is a text that the database parses, such as an address or a range. `pairs` are those of an hstore. */
  | {
      readonly kind:
        'literal' | 'labels' | 'money' | 'year' | 'interval' | 'pairs' | 'geoJson' | 'wellKnownText';
    }
  /** A text that stands for bytes, and so may have a NUL character. */
  | { readonly kind: 'bytesAsText'; readonly length: number | undefined }
  /** An array, such as a vector. `areSingle` says that its numbers have 32 bits. */
  | { readonly kind: 'numbers'; readonly count?: number | undefined; readonly areSingle?: boolean }
  /** An object of numbers, such as a point. */
  | { readonly kind: 'figure'; readonly names: readonly string[] };

/** What a column can hold. For an array column, this is about each element. */
export interface ColumnDomain {
  readonly type: ColumnType;
  /** The most characters of a text, or bytes of a binary value. */
  readonly length?: number | undefined;
  readonly range?: { readonly min: bigint; readonly max: bigint } | undefined;
  readonly precision?: number | undefined;
  readonly scale?: number | undefined;
  /** Set for an integer that is declared with 64 bits, which drivers may give as text. */
  readonly isWide?: boolean | undefined;
  /** Set for a float of 32 bits. */
  readonly isSinglePrecision?: boolean | undefined;
  readonly members?: readonly unknown[] | undefined;
  /** Set where the database knows the members too, and does not keep them as any text. */
  readonly isNativeEnum?: boolean | undefined;
  /** Set where the database keeps a UUID as text, and so as it was spelt. */
  readonly uuidAsText?: boolean | undefined;
  /** Set for a time of day that keeps its offset. */
  readonly hasZone?: boolean | undefined;
  readonly notation?: Notation | undefined;
}

export interface ColumnModel extends PropertyBase, ColumnDomain {
  readonly kind: 'column';
  readonly isArray: boolean;
  /** For an array of arrays, how many levels each element has. */
  readonly innerDimensions?: number;
  /** The type of the property's value, where the ORM knows it and no class has emitted it. */
  readonly valueType?: ValueType | undefined;
  readonly hasDefault: boolean;
  /** That default as the entity holds it, where it is a literal such as `'en'`. */
  readonly constantDefault?: unknown;
  /** Whether the database or the ORM makes the value: a serial key, a timestamp, a version or a formula. */
  readonly generated: boolean;
  /** Set where the database alone may make it: a generated column, an `ALWAYS` identity or a formula. */
  readonly isComputed?: boolean;
  /** The conversion that the application has declared for a value on its way into the column. */
  readonly toDatabase: ((value: unknown) => unknown) | undefined;
  /** The same on the way out. */
  readonly fromDatabase?: ((value: unknown) => unknown) | undefined;
  /** Whether that conversion is the application's own, so that the column says nothing of the property's type. */
  readonly transformed?: boolean;
  /** Set for an array that is stored as one text, with commas between its items. */
  readonly joinsWithCommas?: boolean;
  /** The relation, beside this property, that is stored in the same column. */
  readonly foreignKeyOf: string | undefined;
  /** Set where saving takes the column for changed whenever it was loaded. */
  readonly alwaysRewritten?: boolean;
  /** Set for a property that the ORM knows but does not load, such as a getter. */
  readonly transient?: boolean;
  /** Set for a relation that holds the bare key of this entity. */
  readonly keyOf?: () => EntityModel;
}

export interface EmbeddedModel extends PropertyBase {
  readonly kind: 'embedded';
  /** Whether a query cannot load some of its columns without the others. */
  readonly indivisible: boolean;
  /** Set for a list of such objects, which is stored as one value. */
  readonly isList?: boolean;
  related(): EntityModel;
}

/** What saving does with a row that a relation no longer holds. `keep` leaves it linked, and `refuse` fails. */
export type OrphanRule = 'unlink' | 'delete' | 'soft-delete' | 'keep' | 'refuse';

export interface RelationModel extends PropertyBase {
  readonly kind: 'relation';
  readonly toMany: boolean;
  /** Whether each related row belongs to this one alone, as in one-to-many and one-to-one. */
  readonly exclusive: boolean;
  /** Whether the foreign key, or the join table, is declared on this side. */
  readonly owner: boolean;
  /** Set where this table has the foreign key: the related entity's paths that it points at. */
  readonly foreignKey: readonly string[] | undefined;
  /** This entity's columns for those paths, where each has a property of its own. */
  readonly foreignKeyColumns?: readonly string[] | undefined;
  /** The related entity's property that leads back. */
  readonly inverse: string | undefined;
  /** Whether saving the owner inserts a new related entity, and updates a changed one. */
  readonly cascade: { readonly insert: boolean; readonly update: boolean };
  /** Set where saving inserts a new related entity, but then stores no link to it. */
  readonly losesNewLinks?: boolean;
  readonly orphans: OrphanRule;
  /** Whether the application chose that rule, rather than the ORM. */
  readonly declaresOrphans: boolean;
  /** Whether a related row cannot exist without this link, because its foreign key cannot be null. */
  readonly dependent: boolean;
  /** Set where the ORM keeps the order of the list in a column. */
  readonly keepsOrder?: boolean;
  /** Set for a link to columns that are not unique. It can be followed, but is no foreign key to check. */
  readonly isLoose?: boolean | undefined;
  /** Set for a foreign key that the application has declared no relation for. */
  readonly implied?: boolean | undefined;
  related(): EntityModel;
}

/** What plans ask of a plug-in. */
export type Describer = Pick<OrmPlugin, 'propertiesOf'>;

/** A user's own plug-in says how to reach a property, and no more. */
export function isModelled(property: OrmProperty | undefined): property is PropertyModel {
  return property !== undefined && 'holder' in property;
}

export function modelOf(orm: Describer | undefined, type: Class | undefined): EntityModel | undefined {
  const [first] = (type && orm?.propertiesOf(type)?.values()) ?? [];
  return isModelled(first) ? first.holder : undefined;
}

/** The properties along a dotted path, for as long as the model knows them. */
export function propertiesAlong(model: EntityModel, names: readonly string[]): PropertyModel[] {
  const property = model.properties.get(names[0]);
  if (property === undefined) return [];
  return property.kind === 'column'
    ? [property]
    : [property, ...propertiesAlong(property.related(), names.slice(1))];
}

export function propertyAt(model: EntityModel, path: string): PropertyModel | undefined {
  if (!path.includes('.')) return model.properties.get(path);
  const names = path.split('.');
  return propertiesAlong(model, names).at(names.length - 1);
}

/** Whether the values at these paths identify one row. */
export function identifiesRow(model: EntityModel, paths: readonly string[]): boolean {
  return model.uniqueKeys.some((key) => key.every((path) => paths.includes(path)));
}

/** Whether a new row cannot be stored unless the write gives this property a value. */
export function needsValue(property: PropertyModel, given: readonly string[]): boolean {
  const { name, nullable, hasInitialValue, inserts, holder } = property;
  if (nullable || hasInitialValue || !inserts || given.includes(name)) return false;
  if (property.kind === 'embedded')
    return [...property.related().properties.values()].some((inner) => needsValue(inner, []));
  if (property.kind === 'column')
    return !property.hasDefault && !property.generated && !given.includes(property.foreignKeyOf as string);
  const columns = [...holder.properties.values()].filter(
    (it) => it.kind === 'column' && it.foreignKeyOf === name,
  );
  return (
    property.foreignKey !== undefined &&
    columns.every((column) => !column.inserts || needsValue(column, given))
  );
}

/** The column that a part of a key is kept in. A relation stands for the column that it points at. */
export function keyColumnAt(model: EntityModel, path: string): ColumnModel | undefined {
  const property = propertyAt(model, path);
  if (property?.kind === 'column') return !property.transient || property.generated ? property : undefined;
  const isLink = property?.kind === 'relation' && property.foreignKey?.length === 1;
  return isLink ? keyColumnAt(property.related(), property.foreignKey[0]) : undefined;
}

export function isToMany(property: PropertyModel | undefined): property is RelationModel {
  return property?.kind === 'relation' && property.toMany;
}

/** The relations that a path leads through before its last step. */
export function relationsBefore(model: EntityModel, path: string): RelationModel[] {
  return path.includes('.')
    ? propertiesAlong(model, path.split('.').slice(0, -1)).filter((it) => it.kind === 'relation')
    : [];
}
