import type { Bean } from '../adapters/bean.js';
import { mappingMessages } from '../errors/mapping-messages.js';
import { entitiesWithBindings, findMetadata } from '../mapping/class-metadata.js';
import {
  type Binding,
  createBinding,
  EMPTY_MAPPING,
  type Mapping,
  toOptions,
  withBindings,
  withMistake,
  withOptions,
  withOverrides,
} from '../mapping/mapping.js';
import type { DtoOptions, NestedOptions, Subtype } from '../mapping/options.js';
import { getOrCreate } from '../reflection/caches.js';
import { type Class, inherits, isClass, lineage, nameOf, unwrap } from '../reflection/classes.js';
import { toArray } from '../reflection/values.js';
import type { PlanSettings } from './plan.js';

/** The options that `from` takes over. */
const LENT = [
  'entity',
  'entityKey',
  'convert',
  'accessors',
  'constructEntity',
  'naming',
  'afterRead',
  'afterWrite',
  'schema',
];

const NO_CONTEXTS: ReadonlyMap<Class, Mapping> = new Map();

/** Finds the mapping that applies to a DTO class, wherever it was declared. */
export class MappingSource {
  private readonly decorated = new WeakMap<Class, Mapping>();
  private readonly inlined = new WeakMap<object, Mapping>();

  constructor(private readonly settings: PlanSettings) {}

  /** `entityClasses` are the candidates, best first. The generic mapping, then the decorators, come after them. */
  bestMatch(dtoClass: Class, entityClasses: readonly Class[]): Mapping {
    return (
      this.declared(dtoClass, entityClasses) ??
      withOverrides(this.decoratorsOf(dtoClass), foreignBindings(dtoClass, entityClasses))
    );
  }

  /** Every mapping that `bestMatch` may choose from, apart from the entities' own bindings. */
  allMappings(dtoClass: Class): Mapping[] {
    const declared = [...this.contextsOf(dtoClass).keys()].flatMap(
      (type) => this.declared(dtoClass, lineage(type)) ?? [],
    );
    return [...declared, this.decoratorsOf(dtoClass)].filter(isUsable);
  }

  /** The class whose mapping serves a DTO bean: its implementation's if that has one, else its own. */
  mappedClassOf(dto: Bean): Class | undefined {
    const mapped = (type: Class | undefined): Class | undefined =>
      type && this.allMappings(type).length > 0 ? type : undefined;
    return mapped(dto.likely) ?? mapped(dto.declared) ?? dto.concrete;
  }

  /** The entity classes that a DTO is mapped for in particular: by the DSL, or by nothing but their `@MapsTo`. */
  entitiesOf(dtoClass: Class): Class[] {
    if (this.allMappings(dtoClass).length > 0)
      return [...this.contextsOf(dtoClass).keys()].filter((type) => type !== Object);
    return entitiesWithBindings().filter((type) => foreignBindings(dtoClass, [type]).length > 0);
  }

  /** The DSL's mappings by entity class. A DTO class with no declaration of its own uses its ancestor's. */
  contextsOf(dtoClass: Class): ReadonlyMap<Class, Mapping> {
    for (const type of lineage(dtoClass)) {
      const contexts = this.settings.store?.mappingsOf(type) ?? NO_CONTEXTS;
      if (contexts.size > 0 || findMetadata(type)?.mapping.bindings.length) return contexts;
    }
    return NO_CONTEXTS;
  }

  decoratorsOf(dtoClass: Class, trail: readonly Class[] = []): Mapping {
    return getOrCreate(this.decorated, dtoClass, () =>
      extend(lineage(dtoClass).map((type) => this.withBorrowed(ownMapping(type), [], [...trail, type]))),
    );
  }

  /** The mapping that a containing field gives in its `fields` option. */
  inline(fields: NonNullable<NestedOptions['fields']>): Mapping {
    return getOrCreate(this.inlined, fields, () =>
      withBindings(
        EMPTY_MAPPING,
        Object.entries(fields).map(([name, options]) => createBinding('field', name, toOptions(options))),
      ),
    );
  }

  /** The DSL's best mapping, on top of those for the DTO's ancestors. */
  private declared(
    dtoClass: Class,
    entityClasses: readonly Class[],
    trail: readonly Class[] = [],
  ): Mapping | undefined {
    const { store } = this.settings;
    if (store === undefined || !this.choose(this.contextsOf(dtoClass), entityClasses)) return undefined;
    const chain = lineage(dtoClass).flatMap(
      (type) => this.choose(store.mappingsOf(type), entityClasses) ?? [],
    );
    return extend(chain.map((mapping) => this.withBorrowed(mapping, entityClasses, [...trail, dtoClass])));
  }

  private choose(
    contexts: ReadonlyMap<Class, Mapping>,
    entityClasses: readonly Class[],
  ): Mapping | undefined {
    const { beanFactory, store } = this.settings;
    for (const candidate of [...entityClasses, Object]) {
      const mapping =
        contexts.get(candidate) ??
        [...contexts].find(([type]) => beanFactory?.getImplementation?.(type) === candidate)?.[1];
      if (mapping !== undefined) return mapping;
    }
    const represented = entityClasses.length > 0 ? store?.represented.get(entityClasses[0]) : undefined;
    return represented && contexts.get(represented);
  }

  /** Applies `from`, `pick` and `omit`. `trail` holds the classes that are borrowing, to stop a circle. */
  private withBorrowed(mapping: Mapping, entityClasses: readonly Class[], trail: readonly Class[]): Mapping {
    const { from, pick, omit } = mapping.options;
    if (from === undefined) return mapping;
    let borrowed = EMPTY_MAPPING;
    const names: string[] = [];
    for (const lender of toArray(from).flatMap((ref) => unwrap(ref))) {
      if (!isClass(lender) || trail.includes(lender)) {
        borrowed = withMistake(borrowed, '', mappingMessages.notAClass('from'));
        continue;
      }
      const lent = this.lentBy(lender, entityClasses, trail);
      borrowed = withOverrides(
        { ...borrowed, mistakes: [...borrowed.mistakes, ...lent.mistakes] },
        lent.bindings,
      );
      borrowed = withOptions(borrowed, lentOptions(lent.options));
      names.push(nameOf(lender));
      const subtypes = subtypesBelow(lender, lent).filter(({ dto }) => unwrap(dto) !== lender);
      if (subtypes.length === 0 || pick !== undefined || mapping.options.subtypes !== undefined) continue;
      // The subtypes bring their own bindings, so an omitted field would come back through them.
      borrowed =
        omit !== undefined || mapping.bindings.length > 0
          ? withMistake(borrowed, '', mappingMessages.polymorphicLender(nameOf(lender)))
          : withOptions(borrowed, { discriminator: lent.options.discriminator, subtypes });
    }
    const known = borrowed.bindings.map(({ name }) => name);
    for (const [option, fields] of Object.entries({ pick, omit })) {
      for (const field of toArray(fields).filter((name) => !known.includes(name))) {
        borrowed = withMistake(
          borrowed,
          '',
          mappingMessages.unknownField(option, field, names.join(', '), known),
        );
      }
    }
    return extend([mapping, borrowed]);
  }

  private lentBy(lender: Class, entityClasses: readonly Class[], trail: readonly Class[]): Mapping {
    const decorators = this.decoratorsOf(lender, trail);
    const anyEntity = isUsable(decorators) ? [] : this.entitiesOf(lender);
    return (
      this.declared(lender, entityClasses, trail) ?? this.declared(lender, anyEntity, trail) ?? decorators
    );
  }
}

/** Joins mappings that are listed nearest first. The nearer ones win, pick and omit; the farther ones' bindings run first. */
function extend(chain: readonly Mapping[]): Mapping {
  return chain.reduceRight((base, own) => {
    const options = { ...inheritable(base.options, own.options), ...own.options };
    const { pick, omit } = own.options;
    const bindings = base.bindings.filter(
      ({ name }) => (pick === undefined || toArray(pick).includes(name)) && !toArray(omit).includes(name),
    );
    return withOverrides({ options, bindings, mistakes: [...base.mistakes, ...own.mistakes] }, own.bindings);
  }, EMPTY_MAPPING);
}

export function isUsable(mapping: Mapping): boolean {
  return mapping.bindings.length > 0 || toArray(mapping.options.subtypes).length > 0;
}

/** A class that inherits its parent's list of subtypes stands only for the members that extend it. */
export function subtypesBelow(dtoClass: Class, mapping: Mapping): readonly Subtype[] {
  const subtypes = toArray(mapping.options.subtypes);
  const inherited = lineage(dtoClass)
    .slice(1)
    .some((type) => findMetadata(type)?.mapping.options.subtypes?.[0] === subtypes[0]);
  const member = subtypes.some(({ dto }) => unwrap(dto) === dtoClass);
  if (!inherited && !member) return subtypes;
  return subtypes.filter(({ dto }) => isClass(unwrap(dto)) && inherits(unwrap(dto), dtoClass));
}

function ownMapping(type: Class): Mapping {
  const metadata = findMetadata(type);
  return [...(metadata?.parents.keys() ?? [])].reduce(
    (mapping, name) => withMistake(mapping, name, mappingMessages.parentWithoutField()),
    metadata?.mapping ?? EMPTY_MAPPING,
  );
}

/** A constructor builds its own class, so it does not pass to another DTO or another entity. */
function inheritable(base: DtoOptions, own: DtoOptions): DtoOptions {
  const rebinds = own.entity !== undefined || own.entityKey !== undefined;
  const dropped = rebinds ? ['construct', 'constructEntity', 'entity', 'entityKey'] : ['construct'];
  return Object.fromEntries(Object.entries(base).filter(([option]) => !dropped.includes(option)));
}

function lentOptions(options: DtoOptions): DtoOptions {
  return Object.fromEntries(
    Object.entries(options).filter(([name, value]) => LENT.includes(name) && value !== undefined),
  );
}

function foreignBindings(dtoClass: Class, entityClasses: readonly Class[]): Binding[] {
  const dtoClasses = lineage(dtoClass);
  return entityClasses
    .toReversed()
    .flatMap((type) => findMetadata(type)?.foreign ?? [])
    .filter(({ dto }) => dtoClasses.includes(unwrap(dto)))
    .map(({ binding }) => binding);
}
