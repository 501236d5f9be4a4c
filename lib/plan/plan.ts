import type { BeanFactory, TypeConverter } from '../adapters/adapter.interfaces.js';
import type { Bean } from '../adapters/bean.js';
import type { Describer } from '../entity-model/entity-model.js';
import type { PropertyAccess } from '../entity-model/orm-plugin.js';
import type { Binding } from '../mapping/mapping.js';
import type { MappingStore } from '../mapping/mapping-store.js';
import type { Class, Fields } from '../reflection/classes.js';
import type { Hop } from './hop.js';
import type { Problem } from './problems.js';
import type { RelatedKey } from './related-key.js';

/** Everything besides the two classes that a plan depends on. */
export interface PlanSettings {
  readonly store: MappingStore | undefined;
  readonly beanFactory: BeanFactory | undefined;
  readonly orm: Describer | undefined;
  readonly typeConverters: readonly TypeConverter[];
}

/** A mapping, resolved for one DTO class and one entity class. */
export interface Plan {
  readonly link: Link;
  readonly dtoClass: Class;
  readonly entityClass: Class;
  readonly steps: readonly Step[];
  readonly construct: ((fields: Fields) => object) | undefined;
  readonly constructEntity: ((fields: Fields, old: object | undefined) => object) | undefined;
  readonly family: Family | undefined;
  /** The discriminator that marks this DTO as one of a family. */
  readonly tag: Tag | undefined;
  /** Whether a transfer can come back to this DTO class, and so needs to track what it has seen. */
  readonly recursive: boolean;
  /** Whether a write can reach a parent or a reference. */
  readonly fetches: boolean;
  readonly problems: readonly Problem[];
}

/** A place where a DTO meets an entity whose class is known only when it arrives. */
export interface Link {
  /** The class and field, for messages. */
  readonly where: string;
  readonly dto: Bean;
  /** What to create when the entity is missing. */
  readonly entity: Bean | undefined;
  /** Stands for the kind of target: one source gives one target for each identity. */
  readonly identity: object;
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

export interface Family {
  readonly discriminator: string;
  readonly members: readonly Member[];
  /** The rest of the family, where the DTO class stands for only a part of it. */
  readonly others: readonly Member[];
}

export interface Member {
  readonly name: string;
  readonly link: Link;
}

export interface Path {
  readonly text: string;
  readonly hops: readonly Hop[];
  /** The class that owns each hop, where it is known beforehand. */
  readonly owners: readonly (Class | undefined)[];
}

export interface AdapterUse {
  readonly role: 'converter' | 'retriever' | 'matcher';
  /** A key, a class or an instance. */
  readonly ref: string | object;
  readonly where: string;
}

/** How a step finds the stored entities that its keys name. */
export interface Lookup {
  readonly retriever: AdapterUse;
  readonly entity: Bean | undefined;
  readonly required: boolean;
  /** The properties of the fetched entity that the keys are values of. */
  key(): RelatedKey;
}

export type Comparator = (left: unknown, right: unknown) => number;

export interface StepBase {
  readonly name: string;
  readonly where: string;
  /** The DTO's side. */
  readonly field: Hop;
  /** The field's type, where the compiler has emitted it. */
  readonly dtoType: Class | undefined;
  /** The entity's side. A virtual field's has no hops. */
  readonly path: Path;
  /** The entity paths that the field's own code reads, if it says. */
  readonly needs: readonly string[] | undefined;
  readonly reads: boolean;
  readonly writes: boolean;
}

export interface ItemsPart {
  readonly link: Link;
  readonly matchBy: readonly string[];
  readonly matcher: AdapterUse | undefined;
  readonly dtoContainer: Bean | undefined;
  readonly entityContainer: Bean | undefined;
}

/** What each kind of step adds to the base. */
export interface StepParts {
  value: {
    readonly converter: AdapterUse | undefined;
    /** Set when the converter came from the type-conversion table, which keeps null. */
    readonly conversion: TypeConverter | undefined;
  };
  virtual: { readonly converter: AdapterUse };
  nested: { readonly link: Link };
  parent: { readonly link: Link; readonly keyFields: readonly string[]; readonly lookup: Lookup };
  reference: { readonly many: boolean; readonly lookup: Lookup };
  collection: ItemsPart & {
    readonly order: Comparator | undefined;
    /** The fields that the order reads, or undefined for a comparator. */
    readonly orderFields: readonly string[] | undefined;
    readonly visible: ((entity: unknown) => unknown) | undefined;
    readonly wanted: ((dto: unknown) => unknown) | undefined;
    readonly keepDtoOrder: boolean;
    readonly removeMissing: boolean;
    readonly rejectUnknown: boolean;
  };
  map: ItemsPart & { readonly itemKey: Hop | undefined; readonly keysAreItems: boolean };
  projection: { readonly order: Comparator | undefined };
}

export type StepKind = keyof StepParts;

export type StepPart = { [K in StepKind]: { readonly kind: K } & StepParts[K] }[StepKind];

export type Step<Kind extends StepKind = StepKind> = {
  [K in Kind]: StepBase & { readonly kind: K } & StepParts[K];
}[Kind];

export function adaptersOf(step: Step): AdapterUse[] {
  if ('lookup' in step) return step.writes ? [step.lookup.retriever] : [];
  if ('matcher' in step) return step.writes && step.matcher ? [step.matcher] : [];
  return 'converter' in step && step.converter ? [step.converter] : [];
}

/** How the ORM keeps one step of a path, where its owner's class is known beforehand. */
export function ormAt({ hops, owners }: Path, index: number): PropertyAccess | undefined {
  const owner = owners.at(index);
  return owner && hops.at(index)?.properties.forClass(owner).orm;
}
