import { mistakes } from '../errors/mistakes.js';
import type { Binding, BindingKind } from '../mapping/mapping.js';
import { BINDING_OPTIONS } from '../mapping/option-names.js';
import type { DirectionOptions, RetrieverOptions } from '../mapping/options.js';
import { nameOf } from '../reflection/classes.js';
import { declaredType, findMember } from '../reflection/members.js';
import { toArray } from '../reflection/values.js';
import { checkOptions, checkSteps } from './check-options.js';
import { Hop } from './hop.js';
import { comparatorFor, orderFields } from './ordering.js';
import type { AdapterUse, ItemsPart, Link, Lookup, Path, Step, StepPart, StepParts } from './plan.js';
import { defaultKeyFields, defaultKeyPaths, RelatedKey } from './related-key.js';
import type { Site, Target } from './site.js';
import { conversionFor } from './type-conversion.js';

export const DEFAULT_RETRIEVER = 'retriever';

/** Undefined when the binding is too broken to resolve; the site has the reason. */
type Built = (StepPart & { readonly path: Path }) | undefined;

const BUILDERS: { [K in BindingKind]: (site: Site<K>) => Built } = {
  field(site) {
    const { converter, types, construct, constructEntity } = site.options;
    const target = site.target(site.nests);
    if (site.nests) {
      if (converter ?? types) site.report(mistakes.conflict(converter ? 'converter' : 'types', 'dto'));
      const link = site.link(target);
      return link && { kind: 'nested', path: target.path, link };
    }
    if (construct ?? constructEntity) site.report(mistakes.needsOption('a constructor', 'dto or fields'));
    const conversion = conversionFor(site, target.path);
    const use = site.adapter('converter', converter ?? conversion?.converter);
    return { kind: 'value', path: target.path, converter: use, conversion };
  },

  parent(site) {
    if (!site.nests) return void site.report(mistakes.parentWithoutField());
    const target = site.target(true);
    const link = site.link(target);
    if (link === undefined) return undefined;
    const { key } = site.options;
    const keyFields = key === undefined ? defaultKeyFields(link, site.access) : [key];
    if (!site.options.readOnly) checkFields(site, link, '@DtoParent', keyFields);
    const lookup = lookupFor(site, link.entity, () => keyFields.map((field) => keyPathOf(link, field)));
    return { kind: 'parent', path: target.path, link, keyFields, lookup };
  },

  virtual(site) {
    const converter = site.adapter('converter', site.options.converter);
    if (converter === undefined)
      return void site.report(mistakes.needsOption('a virtual field', 'a converter'));
    return { kind: 'virtual', path: { text: '', hops: [], owners: [] }, converter };
  },

  reference(site) {
    const { key, many = false } = site.options;
    const { path, entity, inferred } = site.target(true);
    const related = entity ?? site.bean('entity', inferred);
    const paths = (): readonly string[] =>
      key === undefined ? defaultKeyPaths(related?.likely, site.access) : toArray(key);
    return { kind: 'reference', path, many, lookup: lookupFor(site, related, paths) };
  },

  collection(site) {
    const { options } = site;
    const target = site.target(true);
    const items = itemsPart(site, target);
    if (items === undefined) return undefined;
    const fields = orderFields(options.orderBy);
    const { likely } = items.link.dto;
    checkFields(
      site,
      items.link,
      'orderBy',
      fields?.filter((name) => !likely || !findMember(likely, name)) ?? [],
    );
    const rejectUnknown = options.onUnknownKey === 'reject';
    if (rejectUnknown && !items.matcher && items.matchBy.length === 0) {
      site.report(mistakes.needsOption('onUnknownKey', 'matchBy'));
    }
    return {
      kind: 'collection',
      path: target.path,
      ...items,
      dtoContainer: site.bean(
        'dtoCollectionClass',
        options.dtoCollectionClass,
        options.dtoCollectionClassKey,
      ),
      entityContainer: site.bean(
        'entityCollectionClass',
        options.entityCollectionClass,
        options.entityCollectionClassKey,
      ),
      order: comparatorFor(options.orderBy, site.access),
      orderFields: fields,
      visible: options.where as StepParts['collection']['visible'],
      wanted: options.whereDto as StepParts['collection']['wanted'],
      keepDtoOrder: options.keepDtoOrder === true,
      removeMissing: options.removeMissing !== false,
      rejectUnknown,
    };
  },

  map(site) {
    const { entityCollectionMapKey: key, useEntityMapKey = false, ...options } = site.options;
    const target = site.target(true);
    const items = itemsPart(site, target);
    if (items === undefined) return undefined;
    const dtoContainer = site.bean('dtoMapClass', options.dtoMapClass, options.dtoMapClassKey);
    if (useEntityMapKey && key !== undefined)
      site.report(mistakes.conflict('useEntityMapKey', 'entityCollectionMapKey'));
    if (useEntityMapKey && dtoContainer?.likely === Object) {
      site.report(mistakes.conflict('useEntityMapKey', 'dtoMapClass: Object'));
    }
    return {
      kind: 'map',
      path: target.path,
      ...items,
      dtoContainer,
      entityContainer: site.bean(
        'entityMapOrCollectionClass',
        options.entityMapOrCollectionClass,
        options.entityMapOrCollectionClassKey,
      ),
      itemKey: key === undefined ? undefined : new Hop(key, site.access),
      keysAreItems: useEntityMapKey,
    };
  },

  projection(site) {
    const { orderBy } = site.options;
    const order = comparatorFor(orderBy === 'desc' ? '-value' : orderBy, site.access);
    return { kind: 'projection', path: site.target(false).path, order };
  },
};

export function buildStep<Kind extends BindingKind>(site: Site<Kind>): Step | undefined {
  const { name, where, pair } = site;
  const { readOnly, writeOnly, needs } = site.options as DirectionOptions;
  checkOptions(site.options, BINDING_OPTIONS[site.kind], site.report);
  if (readOnly && writeOnly) site.report(mistakes.conflict('readOnly', 'writeOnly'));
  if (!checkSteps([name], site.report) || !checkSteps(site.steps, site.report)) return undefined;
  const built = BUILDERS[site.kind](site);
  if (built === undefined) return undefined;

  const field = new Hop(name, { where, methods: site.access.methods });
  const onDto = field.properties.forClass(pair.dtoClass);
  const { hops } = built.path;
  const onEntity = hops[0]?.properties.forClass(pair.entityClass);
  const fillsDto = onDto.writable || pair.options.construct !== undefined;
  const fillsEntity = hops.length !== 1 || onEntity.writable || pair.options.constructEntity !== undefined;
  return {
    ...built,
    name,
    where,
    field,
    dtoType: declaredType(site.typeOwner, name),
    needs: needs && toArray(needs),
    reads: !writeOnly && fillsDto && onEntity?.readable !== false,
    writes: !readOnly && fillsEntity && onDto.readable && built.kind !== 'projection',
  };
}

/** Asked at the first write, since the parent's plan may be the one being built. */
function keyPathOf(link: Link, key: string): string {
  const { steps, family } = link.plan(link.expectedClass());
  const inherited = family?.members.flatMap(({ link }) => link.plan(link.expectedClass()).steps) ?? [];
  return [...steps, ...inherited].find(({ name }) => name === key)?.path.text || key;
}

function lookupFor(
  site: Site<'parent'> | Site<'reference'>,
  entity: Lookup['entity'],
  keyPaths: () => readonly string[],
): Lookup {
  let key: RelatedKey | undefined;
  const { retriever = DEFAULT_RETRIEVER, onMissing }: RetrieverOptions = site.options;
  return {
    retriever: site.adapter('retriever', retriever) as AdapterUse,
    entity,
    required: onMissing !== 'null',
    key: () => (key ??= new RelatedKey(keyPaths(), entity?.likely, site.access)),
  };
}

function itemsPart(
  site: Site<'collection'> | Site<'map'>,
  target: Target,
): Pick<ItemsPart, 'link' | 'matchBy' | 'matcher'> | undefined {
  const link = site.link(target);
  if (link === undefined) return undefined;
  const matchBy = toArray(site.options.matchBy);
  const matcher = site.adapter(
    'matcher',
    site.options.dtoToEntityMatcherKey ?? site.options.dtoToEntityMatcher,
  );
  if (matcher && matchBy.length > 0) site.report(mistakes.conflict('matchBy', 'dtoToEntityMatcher'));
  checkFields(site, link, 'matchBy', matchBy);
  return { link, matchBy, matcher };
}

function checkFields(
  site: Pick<Site, 'report'>,
  link: Link,
  option: string,
  fields: readonly string[],
): void {
  const bindings = fields.length > 0 ? link.bindings() : undefined;
  if (bindings === undefined) return;
  for (const field of fields) {
    const binding = bindings.find(({ name }) => name === field);
    if (binding === undefined) {
      const known = bindings.map(({ name }) => name);
      site.report(mistakes.unknownField(option, field, nameOf(link.dto.likely), known));
    } else if (option === 'matchBy' && !holdsKey(binding)) {
      site.report(mistakes.badKeyField(field));
    }
  }
}

function holdsKey({ kind, options }: Binding): boolean {
  if (kind === 'field') return (options.dto ?? options.dtoBeanKey ?? options.fields) === undefined;
  return kind === 'parent' || kind === 'virtual' || (kind === 'reference' && !options.many);
}
