import { mappingMessages } from '../errors/mapping-messages.js';
import { type Binding, groupsOf } from '../mapping/mapping.js';
import { nameOf } from '../reflection/classes.js';
import { findMember } from '../reflection/members.js';
import { toArray } from '../reflection/values.js';
import type { BindingResolver, Built, Target } from './binding-resolver.js';
import { comparatorFor, orderTerms } from './ordering.js';
import { PathStep } from './path-step.js';
import type { FieldPlanParts, ItemsPart, MappingRef } from './plan.js';

export function buildCollection(binding: BindingResolver<'collection'>): Built {
  const { options } = binding;
  const target = binding.target(true);
  const items = itemsPart(binding, target);
  if (items === undefined) return undefined;
  const terms = orderTerms(options.orderBy, binding.access);
  const { likely } = items.ref.dto;
  checkFields(
    binding,
    items.ref,
    'orderBy',
    terms.map(({ step }) => step.name).filter((name) => !likely || !findMember(likely, name)),
  );
  const rejectUnknown = options.onUnknownKey === 'reject';
  if (rejectUnknown && !items.matcher && items.matchBy.length === 0) {
    binding.report(mappingMessages.needsOption('onUnknownKey', 'matchBy'));
  }
  return {
    kind: 'collection',
    path: target.path,
    ...items,
    dtoContainer: binding.bean(
      'dtoCollectionClass',
      options.dtoCollectionClass,
      options.dtoCollectionClassKey,
    ),
    entityContainer: binding.bean(
      'entityCollectionClass',
      options.entityCollectionClass,
      options.entityCollectionClassKey,
    ),
    order: comparatorFor(options.orderBy, binding.access),
    orderTerms: terms,
    visible: options.where as FieldPlanParts['collection']['visible'],
    wanted: options.whereDto as FieldPlanParts['collection']['wanted'],
    inverse: inverseOf(binding),
    keepDtoOrder: options.keepDtoOrder === true,
    removeMissing: options.removeMissing !== false,
    rejectUnknown,
  };
}

export function buildMap(binding: BindingResolver<'map'>): Built {
  const { entityCollectionMapKey: key, useEntityMapKey = false, ...options } = binding.options;
  const target = binding.target(true);
  const items = itemsPart(binding, target, key);
  if (items === undefined) return undefined;
  const dtoContainer = binding.bean('dtoMapClass', options.dtoMapClass, options.dtoMapClassKey);
  if (useEntityMapKey && key !== undefined)
    binding.report(mappingMessages.conflict('useEntityMapKey', 'entityCollectionMapKey'));
  if (useEntityMapKey && dtoContainer?.likely === Object) {
    binding.report(mappingMessages.conflict('useEntityMapKey', 'dtoMapClass: Object'));
  }
  return {
    kind: 'map',
    path: target.path,
    ...items,
    dtoContainer,
    entityContainer: binding.bean(
      'entityMapOrCollectionClass',
      options.entityMapOrCollectionClass,
      options.entityMapOrCollectionClassKey,
    ),
    itemKey: key === undefined ? undefined : new PathStep(key, binding.access),
    keysAreItems: useEntityMapKey,
  };
}

export function inverseOf(
  binding: BindingResolver<'collection'> | BindingResolver<'field'>,
): PathStep | undefined {
  const { inverse } = binding.options;
  if (inverse === undefined) return undefined;
  // The parent does not exist until its children do.
  if (binding.plan.options.constructEntity)
    binding.report(mappingMessages.conflict('inverse', 'constructEntity'));
  return new PathStep(inverse, binding.access);
}

function itemsPart(
  binding: BindingResolver<'collection'> | BindingResolver<'map'>,
  target: Target,
  mapKey?: string,
): Pick<ItemsPart, 'ref' | 'matchBy' | 'matcher' | 'maxItems'> | undefined {
  const matchBy = toArray(binding.options.matchBy);
  const ref = binding.ref(target, [...matchBy, ...toArray(mapKey)]);
  if (ref === undefined) return undefined;
  const matcher = binding.adapter(
    'matcher',
    binding.options.dtoToEntityMatcherKey ?? binding.options.dtoToEntityMatcher,
  );
  if (matcher && matchBy.length > 0)
    binding.report(mappingMessages.conflict('matchBy', 'dtoToEntityMatcher'));
  checkFields(binding, ref, 'matchBy', matchBy);
  return { ref, matchBy, matcher, maxItems: binding.options.maxItems };
}

export function checkFields(
  binding: Pick<BindingResolver, 'report'>,
  ref: MappingRef,
  option: string,
  fields: readonly string[],
): void {
  const bindings = fields.length > 0 ? ref.bindings() : undefined;
  if (bindings === undefined) return;
  for (const field of fields) {
    const found = bindings.find(({ name }) => name === field);
    if (found === undefined) {
      const known = bindings.map(({ name }) => name);
      binding.report(mappingMessages.unknownField(option, field, nameOf(ref.dto.likely), known));
    } else if (option === 'matchBy' && !holdsKey(found)) {
      binding.report(mappingMessages.badKeyField(field));
    } else if (option === 'matchBy' && groupsOf(found.options, 'read') !== undefined) {
      binding.report(mappingMessages.groupedKey(field), 'warning');
    }
  }
}

function holdsKey({ kind, options }: Binding): boolean {
  if (kind === 'field')
    return (options.dto ?? options.dtoBeanKey ?? options.fields) === undefined && !options.each;
  return kind === 'parent' || kind === 'virtual' || (kind === 'reference' && !options.many);
}
