import type { BeanFactory, Transfer, TypeConverter, ValueType } from '../adapters/adapter.interfaces.js';
import type { Bean } from '../adapters/bean.js';
import { Converters } from '../adapters/converters.js';
import { isBuiltIn } from '../adapters/type-table.js';
import { type ColumnModel, type Describer, isModelled } from '../entity-model/entity-model.js';
import type { PropertyAccess } from '../entity-model/orm-plugin.js';
import type { Binding } from '../mapping/mapping.js';
import type { MappingStore } from '../mapping/mapping-store.js';
import type { DtoCountOptions, DtoOptions, Naming } from '../mapping/options.js';
import type { Class, Fields } from '../reflection/classes.js';
import type { Comparator, OrderTerm } from './ordering.js';
import type { PathStep } from './path-step.js';
import type { Problem } from './problems.js';
import type { RelatedKey } from './related-key.js';

/** Everything besides the two classes that a plan depends on. */
export interface PlanSettings {
  readonly store: MappingStore | undefined;
  readonly beanFactory: BeanFactory | undefined;
  readonly orm: Describer | undefined;
  readonly typeConverters: readonly TypeConverter[];
  readonly naming: Naming | undefined;
}

/** Gets what a transfer has filled, and then what it came from. */
export type Hook = (target: object, source: object, transfer: Transfer) => unknown;

/** A mapping, resolved for one DTO class and one entity class. */
export interface Plan {
  readonly ref: MappingRef;
  readonly dtoClass: Class;
  readonly entityClass: Class;
  readonly fields: readonly FieldPlan[];
  readonly construct: ((fields: Fields) => object) | undefined;
  readonly constructEntity: ((fields: Fields, old: object | undefined) => object) | undefined;
  readonly afterRead: Hook | undefined;
  readonly afterWrite: Hook | undefined;
  /** The `schema` option. */
  readonly rule: DtoOptions['schema'];
  readonly subtypes: Subtypes | undefined;
  /** The discriminator that marks this DTO as a subtype. */
  readonly tag: Tag | undefined;
  /** Whether a transfer can come back to this DTO class, and so needs to track what it has seen. */
  readonly recursive: boolean;
  /** Whether a write can reach a parent or a reference. */
  readonly fetches: boolean;
  readonly problems: readonly Problem[];
}

/** A place where a DTO meets an entity whose class is known only when it arrives. */
export interface MappingRef {
  /** The class and field, for messages. */
  readonly where: string;
  readonly dto: Bean;
  /** What to create when the entity is missing. */
  readonly entity: Bean | undefined;
  /** Stands for the kind of target: one source gives one target for each identity. */
  readonly identity: object;
  /** Set where the DTOs are the items of a collection or a map. */
  readonly isItem: boolean;
  plan(entityClass: Class): Plan;
  /** The entity class to assume before any entity has arrived. */
  expectedClass(): Class;
  /** The entity classes that may turn up here and have a mapping of their own. */
  mappedSubclasses(): Class[];
  /** The bindings of the expected class and its subtypes, or undefined while the DTO's key is unknown. */
  bindings(): readonly Binding[] | undefined;
}

export interface Tag {
  readonly discriminator: string;
  readonly name: string;
}

export interface Subtypes {
  readonly discriminator: string;
  readonly members: readonly SubtypePlan[];
  /** The other subtypes, where the DTO class stands for only some. */
  readonly others: readonly SubtypePlan[];
}

export interface SubtypePlan {
  readonly name: string;
  readonly ref: MappingRef;
}

export interface Path {
  readonly text: string;
  readonly steps: readonly PathStep[];
  /** The class that owns each step, where it is known beforehand. */
  readonly owners: readonly (Class | undefined)[];
}

export interface AdapterUse {
  readonly role: 'converter' | 'retriever' | 'matcher';
  /** A key, a class or an instance. */
  readonly ref: string | object;
  readonly where: string;
}

/** How a field finds the stored entities that its keys name. */
export interface Lookup {
  readonly retriever: AdapterUse;
  readonly entity: Bean | undefined;
  readonly required: boolean;
  /** Whether a key that finds no row makes one. */
  readonly creates: boolean;
  /** The properties of the fetched entity that the keys are values of. */
  key(): RelatedKey;
}

export interface FieldPlanBase {
  readonly name: string;
  readonly where: string;
  /** The DTO's side. */
  readonly onDto: PathStep;
  /** The field's type, where the compiler has emitted it. */
  readonly dtoType: Class | undefined;
  /** The entity's side. A virtual field's has no steps. */
  readonly path: Path;
  /** The entity paths that the field's own code reads, if it says. */
  readonly needs: readonly string[] | undefined;
  /** The `schema` option. */
  readonly rule: DtoOptions['schema'];
  /** The class that declared the binding, which may have lent it to this one. */
  readonly owner: Class | undefined;
  readonly reads: boolean;
  readonly writes: boolean;
  /** Whether a body that creates or replaces has to send it, and none may send null. */
  readonly required: boolean;
  /** The groups of which a call must name one, in each direction. Undefined is open to all. */
  readonly readGroups: readonly string[] | undefined;
  readonly writeGroups: readonly string[] | undefined;
  /** Whether a write with `mode: 'replace'` takes its absence for null. */
  readonly isReplaced: boolean;
  /** Set where the nested DTO's bean key is unknown. Gives this field for the class of a DTO that is sent. */
  readonly forDtoClass: ((dtoClass: Class) => FieldPlan | undefined) | undefined;
}

export interface ConversionPart {
  readonly converter: AdapterUse | undefined;
  /** Set when the converter came from the type-conversion table, which keeps null. */
  readonly conversion: TypeConverter | undefined;
}

export interface ItemsPart {
  readonly ref: MappingRef;
  readonly matchBy: readonly string[];
  readonly matcher: AdapterUse | undefined;
  readonly maxItems: number | undefined;
  readonly dtoContainer: Bean | undefined;
  readonly entityContainer: Bean | undefined;
}

/** What each kind of field adds to the base. */
export interface FieldPlanParts {
  value: ConversionPart & {
    readonly each: boolean;
    readonly maxItems: number | undefined;
    /** Set for a version, which a write checks and never stores. */
    readonly version: 'optional' | 'required' | undefined;
  };
  virtual: { readonly converter: AdapterUse };
  nested: { readonly ref: MappingRef; readonly inverse: PathStep | undefined };
  parent: { readonly ref: MappingRef; readonly keyFields: readonly string[]; readonly lookup: Lookup };
  reference: ConversionPart & {
    readonly lookup: Lookup;
    readonly many: boolean;
    /** Sorts the keys of a list, as the entities have them. */
    readonly order: Comparator | undefined;
    readonly maxItems: number | undefined;
    /** Whether the path of a list of ids leads through join rows. What an entity holds settles the two doubtful cases. */
    readonly joinRows: 'yes' | 'likely' | 'unlikely' | 'no';
  };
  collection: ItemsPart & {
    readonly order: Comparator | undefined;
    /** The fields that the order reads. A user's comparator has none. */
    readonly orderTerms: readonly OrderTerm[];
    readonly visible: ((entity: unknown) => unknown) | undefined;
    readonly wanted: ((dto: unknown) => unknown) | undefined;
    readonly inverse: PathStep | undefined;
    readonly keepDtoOrder: boolean;
    readonly removeMissing: boolean;
    readonly rejectUnknown: boolean;
  };
  map: ItemsPart & { readonly itemKey: PathStep | undefined; readonly keysAreItems: boolean };
  projection: ConversionPart & { readonly order: Comparator | undefined };
  count: {
    /** Set where the field only says whether there is an item. */
    readonly isExists: boolean;
    readonly match: DtoCountOptions['match'];
    /** The steps of a path on an item, as `match` names one. */
    readonly stepsOnItem: (path: string) => readonly PathStep[];
  };
}

export type FieldKind = keyof FieldPlanParts;

export type FieldPlanPart = { [K in FieldKind]: { readonly kind: K } & FieldPlanParts[K] }[FieldKind];

export type FieldPlan<Kind extends FieldKind = FieldKind> = {
  [K in Kind]: FieldPlanBase & { readonly kind: K } & FieldPlanParts[K];
}[Kind];

/** Whether a field is copied as it is, from and to a property of the entity itself. */
export function isPlainValue(field: FieldPlan): boolean {
  return (
    field.kind === 'value' && field.converter === undefined && !field.each && field.path.steps.length === 1
  );
}

export function adaptersOf(field: FieldPlan): AdapterUse[] {
  const retriever = 'lookup' in field && field.writes ? field.lookup.retriever : undefined;
  const matcher = 'matcher' in field && field.writes ? field.matcher : undefined;
  return [retriever, matcher, 'converter' in field ? field.converter : undefined].filter(
    (use) => use !== undefined,
  );
}

export function isVersion(field: FieldPlan): field is FieldPlan<'value'> {
  return field.kind === 'value' && field.version !== undefined;
}

/** How the ORM keeps one step of a path, where its owner's class is known beforehand. */
export function ormAt({ steps, owners }: Path, index: number): PropertyAccess | undefined {
  const owner = owners.at(index);
  return owner && steps.at(index)?.properties.forClass(owner).orm;
}

/** The column at the end of a path, where a plug-in has described one. */
export function columnAtEnd(path: Path): ColumnModel | undefined {
  const property = ormAt(path, -1);
  return isModelled(property) && property.kind === 'column' ? property : undefined;
}

/** The type that the ORM gives for the end of a path. */
export function valueTypeAt(path: Path): ValueType | undefined {
  const column = columnAtEnd(path);
  return column?.isArray ? Array : column?.valueType;
}

export function namesIn({ steps }: Path): string[] {
  return steps.map(({ name }) => name);
}

/** Whether the application's own code converts the value, so that a column says nothing of the DTO's type. */
export function hasCustomConverter({ converter, conversion }: Partial<ConversionPart>): boolean {
  return (
    converter !== undefined && converter.ref !== Converters.clone && !(conversion && isBuiltIn(conversion))
  );
}
