import { mappingMessages } from '../errors/mapping-messages.js';
import type { Binding, BindingKind } from '../mapping/mapping.js';
import { BINDING_OPTIONS } from '../mapping/option-names.js';
import type { DirectionOptions, RetrieverOptions } from '../mapping/options.js';
import { nameOf } from '../reflection/classes.js';
import { declaredType, findMember } from '../reflection/members.js';
import { toArray } from '../reflection/values.js';
import type { BindingResolver, Target } from './binding-resolver.js';
import { checkOptions, checkSteps } from './check-options.js';
import { defaultKeyFields, defaultKeyPaths } from './default-keys.js';
import { comparatorFor, orderTerms } from './ordering.js';
import { PathStep } from './path-step.js';
import type {
  AdapterUse,
  ItemsPart,
  MappingRef,
  Lookup,
  Path,
  FieldPlan,
  FieldPlanPart,
  FieldPlanParts,
} from './plan.js';
import { RelatedKey } from './related-key.js';
import { conversionFor } from './type-conversion.js';

export const DEFAULT_RETRIEVER = 'retriever';

/** Undefined when the binding is too broken to resolve; the reason has been reported. */
type Built = (FieldPlanPart & { readonly path: Path }) | undefined;

const BUILDERS: { [K in BindingKind]: (binding: BindingResolver<K>) => Built } = {
  field(binding) {
    const { converter, types, construct, constructEntity } = binding.options;
    const target = binding.target(binding.nests);
    if (binding.nests) {
      if (converter ?? types)
        binding.report(mappingMessages.conflict(converter ? 'converter' : 'types', 'dto'));
      const ref = binding.ref(target);
      return ref && { kind: 'nested', path: target.path, ref };
    }
    if (construct ?? constructEntity)
      binding.report(mappingMessages.needsOption('a constructor', 'dto or fields'));
    const conversion = conversionFor(binding, target.path);
    const use = binding.adapter('converter', converter ?? conversion?.converter);
    return { kind: 'value', path: target.path, converter: use, conversion };
  },

  parent(binding) {
    if (!binding.nests) return void binding.report(mappingMessages.parentWithoutField());
    const target = binding.target(true);
    const ref = binding.ref(target);
    if (ref === undefined) return undefined;
    const { key } = binding.options;
    const keyFields = key === undefined ? defaultKeyFields(ref, binding.access) : [key];
    if (!binding.options.readOnly) checkFields(binding, ref, '@DtoParent', keyFields);
    const lookup = lookupFor(binding, ref.entity, () => keyFields.map((field) => keyPathOf(ref, field)));
    return { kind: 'parent', path: target.path, ref, keyFields, lookup };
  },

  virtual(binding) {
    const converter = binding.adapter('converter', binding.options.converter);
    if (converter === undefined)
      return void binding.report(mappingMessages.needsOption('a virtual field', 'a converter'));
    return { kind: 'virtual', path: { text: '', steps: [], owners: [] }, converter };
  },

  reference(binding) {
    const { key, many = false } = binding.options;
    const { path, entity, inferred } = binding.target(true);
    const related = entity ?? binding.bean('entity', inferred);
    const paths = (): readonly string[] =>
      key === undefined ? defaultKeyPaths(related?.likely, binding.access) : toArray(key);
    return { kind: 'reference', path, many, lookup: lookupFor(binding, related, paths) };
  },

  collection(binding) {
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
      keepDtoOrder: options.keepDtoOrder === true,
      removeMissing: options.removeMissing !== false,
      rejectUnknown,
    };
  },

  map(binding) {
    const { entityCollectionMapKey: key, useEntityMapKey = false, ...options } = binding.options;
    const target = binding.target(true);
    const items = itemsPart(binding, target);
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
  },

  projection(binding) {
    const { orderBy } = binding.options;
    const order = comparatorFor(orderBy === 'desc' ? '-value' : orderBy, binding.access);
    return { kind: 'projection', path: binding.target(false).path, order };
  },
};

export function buildField<Kind extends BindingKind>(binding: BindingResolver<Kind>): FieldPlan | undefined {
  const { name, where, plan } = binding;
  const { readOnly, writeOnly, needs } = binding.options as DirectionOptions;
  checkOptions(binding.options, BINDING_OPTIONS[binding.kind], binding.report);
  if (readOnly && writeOnly) binding.report(mappingMessages.conflict('readOnly', 'writeOnly'));
  if (!checkSteps([name], binding.report) || !checkSteps(binding.names, binding.report)) return undefined;
  const built = BUILDERS[binding.kind](binding);
  if (built === undefined) return undefined;

  const dtoStep = new PathStep(name, { where, methods: binding.access.methods });
  const onDto = dtoStep.properties.forClass(plan.dtoClass);
  const { steps } = built.path;
  const onEntity = steps[0]?.properties.forClass(plan.entityClass);
  const fillsDto = onDto.writable || plan.options.construct !== undefined;
  const fillsEntity = steps.length !== 1 || onEntity.writable || plan.options.constructEntity !== undefined;
  return {
    ...built,
    name,
    where,
    onDto: dtoStep,
    dtoType: declaredType(binding.typeOwner, name),
    needs: needs && toArray(needs),
    reads: !writeOnly && fillsDto && onEntity?.readable !== false,
    writes: !readOnly && fillsEntity && onDto.readable && built.kind !== 'projection',
  };
}

/** Asked at the first write, since the parent's plan may be the one being built. */
function keyPathOf(ref: MappingRef, key: string): string {
  const { fields, subtypes } = ref.plan(ref.expectedClass());
  const inherited = subtypes?.members.flatMap(({ ref }) => ref.plan(ref.expectedClass()).fields) ?? [];
  return [...fields, ...inherited].find(({ name }) => name === key)?.path.text || key;
}

function lookupFor(
  binding: BindingResolver<'parent'> | BindingResolver<'reference'>,
  entity: Lookup['entity'],
  keyPaths: () => readonly string[],
): Lookup {
  let key: RelatedKey | undefined;
  const { retriever = DEFAULT_RETRIEVER, onMissing }: RetrieverOptions = binding.options;
  return {
    retriever: binding.adapter('retriever', retriever) as AdapterUse,
    entity,
    required: onMissing !== 'null',
    key: () => (key ??= new RelatedKey(keyPaths(), entity?.likely, binding.access)),
  };
}

function itemsPart(
  binding: BindingResolver<'collection'> | BindingResolver<'map'>,
  target: Target,
): Pick<ItemsPart, 'ref' | 'matchBy' | 'matcher'> | undefined {
  const ref = binding.ref(target);
  if (ref === undefined) return undefined;
  const matchBy = toArray(binding.options.matchBy);
  const matcher = binding.adapter(
    'matcher',
    binding.options.dtoToEntityMatcherKey ?? binding.options.dtoToEntityMatcher,
  );
  if (matcher && matchBy.length > 0)
    binding.report(mappingMessages.conflict('matchBy', 'dtoToEntityMatcher'));
  checkFields(binding, ref, 'matchBy', matchBy);
  return { ref, matchBy, matcher };
}

function checkFields(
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
    }
  }
}

function holdsKey({ kind, options }: Binding): boolean {
  if (kind === 'field') return (options.dto ?? options.dtoBeanKey ?? options.fields) === undefined;
  return kind === 'parent' || kind === 'virtual' || (kind === 'reference' && !options.many);
}
