import type { Class } from '../reflection/classes.js';
import { isArray } from '../reflection/values.js';
import type {
  BindingOptions,
  DtoCollectionOptions,
  DtoCountOptions,
  DtoFieldOptions,
  DtoMapOptions,
  DtoOptions,
  DtoProjectionOptions,
  DtoReferenceOptions,
  DtoVirtualFieldOptions,
  Groups,
  RetrieverOptions,
} from './options.js';

export interface OptionsByKind {
  /** `isListed` marks a column that `FieldsOf` names. */
  field: DtoFieldOptions & { readonly isListed?: boolean };
  parent: DtoFieldOptions & RetrieverOptions & { readonly key?: string };
  virtual: Partial<DtoVirtualFieldOptions>;
  collection: DtoCollectionOptions;
  map: DtoMapOptions;
  reference: DtoReferenceOptions;
  projection: DtoProjectionOptions & { readonly value?: string };
  count: DtoCountOptions & { readonly value?: string };
  exists: DtoCountOptions & { readonly value?: string };
}

export type BindingKind = keyof OptionsByKind;

/** How one DTO field is tied to the entity. */
export type Binding<Kind extends BindingKind = BindingKind> = {
  [K in Kind]: {
    readonly kind: K;
    readonly name: string;
    readonly options: OptionsByKind[K];
    /** The class that declared it, which has the field's emitted type even when another class borrows the binding. */
    readonly owner?: Class;
  };
}[Kind];

/** All that is declared for a DTO class, whether by decorators or by the DSL. */
export interface Mapping {
  readonly options: DtoOptions;
  readonly bindings: readonly Binding[];
  /** Mistakes seen while declaring. They wait here, so that all can be reported at once. */
  readonly mistakes: readonly { readonly name: string; readonly text: string }[];
}

/** A binding that an entity declares for a DTO class. */
export interface ForeignBinding {
  readonly dto: Class | (() => Class);
  readonly binding: Binding;
}

export const EMPTY_MAPPING: Mapping = Object.freeze({ options: {}, bindings: [], mistakes: [] });

export function createBinding(kind: BindingKind, name: string, options: object, owner?: Class): Binding {
  return Object.freeze({ kind, name, options: frozenCopy(options), owner });
}

/** A binding for a field that is already bound takes the earlier one's place in the order. */
export function withBindings(mapping: Mapping, added: readonly Binding[]): Mapping {
  const byName = new Map([...mapping.bindings, ...added].map((binding) => [binding.name, binding]));
  return Object.freeze({ ...mapping, bindings: Object.freeze([...byName.values()]) });
}

/**
 * Like `withBindings`, over those of another class. A field that is bound anew keeps its groups unless it names others.
 * A listed column stays one, since the compiler holds the field to the type that it had.
 */
export function withOverrides(mapping: Mapping, added: readonly Binding[]): Mapping {
  const completed = added.map((binding) => {
    const { kind, name, options, owner } = binding;
    const earlier = findBinding(mapping, name);
    const groups = options.groups === undefined ? earlier?.options.groups : undefined;
    const kept = {
      ...(groups && { groups }),
      ...(kind === 'field' && isListed(earlier) && { isListed: true }),
    };
    return Object.keys(kept).length === 0
      ? binding
      : createBinding(kind, name, { ...options, ...kept }, owner);
  });
  return withBindings(mapping, completed);
}

/** Whether `FieldsOf` has named a field's column. */
export function isListed(binding: Binding | undefined): boolean {
  return binding?.kind === 'field' && binding.options.isListed === true;
}

export function withOptions(mapping: Mapping, options: DtoOptions): Mapping {
  return Object.freeze({ ...mapping, options: frozenCopy({ ...mapping.options, ...options }) });
}

export function withMistake(mapping: Mapping, name: string, text: string): Mapping {
  return Object.freeze({ ...mapping, mistakes: [...mapping.mistakes, { name, text }] });
}

/** The groups that guard one direction of a binding. Undefined is open to all. */
export function groupsOf(
  { groups }: BindingOptions,
  direction: 'read' | 'write',
): readonly string[] | undefined {
  return isArray(groups)
    ? (groups as string[])
    : (groups as Exclude<Groups, readonly string[]> | undefined)?.[direction];
}

/** Whether a caller who names some groups may pass those that guard a field. */
export function isInGroups(
  guards: readonly string[] | undefined,
  named: readonly string[] | undefined,
): boolean {
  if (guards === undefined) return true;
  for (let index = 0; named !== undefined && index < guards.length; index++)
    if (named.includes(guards[index])) return true;
  return false;
}

export function findBinding(mapping: Mapping, name: string): Binding | undefined {
  return mapping.bindings.find((binding) => binding.name === name);
}

/** A string in place of a binding's options is its path. */
export function toOptions<T extends object>(options: string | T | undefined): T | { value?: string } {
  return typeof options === 'string' ? { value: options } : (options ?? {});
}

function frozenCopy<T extends object>(options: T): T {
  const entries = Object.entries(options).map(([name, value]: [string, unknown]) => [
    name,
    isArray(value) ? Object.freeze([...value]) : value,
  ]);
  return Object.freeze(Object.fromEntries(entries)) as T;
}
