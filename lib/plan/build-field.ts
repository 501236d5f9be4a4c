import { isModelled } from '../entity-model/entity-model.js';
import { mappingMessages } from '../errors/mapping-messages.js';
import { type BindingKind, groupsOf } from '../mapping/mapping.js';
import { BINDING_OPTIONS } from '../mapping/option-names.js';
import type { DirectionOptions, RetrieverOptions } from '../mapping/options.js';
import { declaredType } from '../reflection/members.js';
import { toArray } from '../reflection/values.js';
import type { BindingResolver, Built } from './binding-resolver.js';
import { buildCollection, buildMap, checkFields, inverseOf } from './build-items.js';
import { checkOptions, checkSteps } from './check-options.js';
import { buildCount } from './counts.js';
import { defaultKeyFields, defaultKeyPaths } from './default-keys.js';
import { whyNoColumn } from './listed-column.js';
import { comparatorFor, keyOrder } from './ordering.js';
import { PathStep } from './path-step.js';
import {
  type AdapterUse,
  columnAtEnd,
  type FieldPlan,
  type FieldPlanParts,
  type Lookup,
  type MappingRef,
  ormAt,
  type Path,
} from './plan.js';
import { RelatedKey } from './related-key.js';
import { conversionPart } from './type-conversion.js';

export const DEFAULT_RETRIEVER = 'retriever';

const BUILDERS: { [K in BindingKind]: (binding: BindingResolver<K>) => Built } = {
  field(binding) {
    const { options, report } = binding;
    const { construct, constructEntity, inverse, maxItems, isListed } = options;
    const target = binding.target(binding.nests);
    if (maxItems !== undefined && !options.each)
      report(mappingMessages.needsOption('maxItems', 'each: true'));
    if (binding.nests) {
      for (const option of ['converter', 'types', 'each', 'version'] as const)
        if (options[option]) report(mappingMessages.conflict(option, 'dto'));
      const ref = binding.ref(target);
      return ref && { kind: 'nested', path: target.path, ref, inverse: inverseOf(binding) };
    }
    if (construct ?? constructEntity ?? inverse)
      report(mappingMessages.needsOption(inverse ? 'inverse' : 'a constructor', 'dto or fields'));
    for (const option of ['each', 'writeOnly'] as const)
      if (options.version && options[option]) report(mappingMessages.conflict('version', option));
    if (options.version && options.required) report(mappingMessages.requiredVersion());
    const unlistable = isListed && options.converter === undefined ? whyNoColumn(target.path) : undefined;
    if (unlistable !== undefined) return void report(unlistable);
    const conversion = conversionPart(binding, target.path);
    const convertsItems = isListed && conversion.conversion && columnAtEnd(target.path)?.isArray;
    const version = options.version === true ? 'optional' : options.version || undefined;
    return {
      kind: 'value',
      path: target.path,
      ...conversion,
      each: options.each ?? convertsItems === true,
      maxItems,
      version,
    };
  },

  parent(binding) {
    if (!binding.nests) return void binding.report(mappingMessages.parentWithoutField());
    if ((binding.options as RetrieverOptions).onMissing === 'create')
      binding.report(mappingMessages.needsOption("onMissing: 'create'", '@DtoReference'));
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
    const { key, many = false, maxItems, orderBy } = binding.options;
    for (const option of many ? [] : (['maxItems', 'orderBy'] as const))
      if (binding.options[option] !== undefined)
        binding.report(mappingMessages.needsOption(option, 'many: true'));
    const { path, entity, inferred } = binding.target(true);
    const related = entity ?? binding.bean('entity', inferred);
    const paths = (): readonly string[] =>
      key === undefined ? defaultKeyPaths(related?.likely, binding.access) : toArray(key);
    const lookup = lookupFor(binding, related, paths);
    const joinRows = many ? joinRowsOn(path) : 'no';
    const order = many && orderBy !== undefined ? keyOrder(orderBy, lookup.key(), binding.report) : undefined;
    return {
      kind: 'reference',
      path,
      lookup,
      many,
      maxItems,
      order,
      joinRows,
      ...conversionPart(binding, path),
    };
  },

  collection: buildCollection,
  map: buildMap,

  projection(binding) {
    const { orderBy } = binding.options;
    const order = comparatorFor(orderBy === 'desc' ? '-value' : orderBy, binding.access);
    const { path } = binding.target(false);
    return { kind: 'projection', path, order, ...conversionPart(binding, path) };
  },

  count: buildCount,
  exists: buildCount,
};

export function buildField<Kind extends BindingKind>(binding: BindingResolver<Kind>): FieldPlan | undefined {
  const { name, where, plan } = binding;
  const { readOnly, writeOnly, required = false, needs } = binding.options as DirectionOptions;
  checkOptions({ ...binding.options, isListed: undefined }, BINDING_OPTIONS[binding.kind], binding.report);
  if (readOnly && writeOnly) binding.report(mappingMessages.conflict('readOnly', 'writeOnly'));
  if (readOnly && required) binding.report(mappingMessages.conflict('readOnly', 'required'));
  if (!checkSteps([name], binding.report) || !checkSteps(binding.names, binding.report)) return undefined;
  const built = BUILDERS[binding.kind](binding);
  if (built === undefined) return undefined;

  const dtoStep = new PathStep(name, { where, methods: binding.access.methods });
  const onDto = dtoStep.properties.forClass(plan.dtoClass);
  const { steps } = built.path;
  const onEntity = steps[0]?.properties.forClass(plan.entityClass);
  const fillsDto = onDto.writable || plan.options.construct !== undefined;
  const fillsEntity = steps.length !== 1 || onEntity.writable || plan.options.constructEntity !== undefined;
  const isList = 'matchBy' in built || ('many' in built && built.many) || ('each' in built && built.each);
  if (isList && !fillsEntity && !readOnly)
    binding.report(mappingMessages.loneGetter(built.path.text), 'warning');
  const isVersion = built.kind === 'value' && built.version !== undefined;
  const isStored = built.kind !== 'projection' && built.kind !== 'count' && !isVersion;
  const writes = !readOnly && fillsEntity && onDto.readable && isStored;
  const reads = !writeOnly && fillsDto && onEntity?.readable !== false;
  const isKey = plan.keys.includes(name) || plan.keys.includes(built.path.text);
  const lacksDto = 'ref' in built && built.ref.dto.key !== undefined && built.ref.dto.declared === undefined;
  return {
    ...built,
    name,
    where,
    onDto: dtoStep,
    dtoType: declaredType(binding.typeOwner, name),
    needs: needs && toArray(needs),
    rule: binding.options.schema,
    owner: binding.declared.owner,
    reads,
    writes,
    required: required && writes,
    readGroups: groupsOf(binding.options, 'read'),
    // Whoever can read a version is held to it.
    writeGroups: groupsOf(binding.options, isVersion ? 'read' : 'write'),
    isReplaced: reads && writes && built.kind !== 'virtual' && !isKey && !columnAtEnd(built.path)?.isComputed,
    forDtoClass: lacksDto ? (dtoClass) => buildField(binding.withDto(dtoClass)) : undefined,
  };
}

/** `entries.track` leads through a list of rows, and `box.tags` through an object. Only the names may be left to go by. */
function joinRowsOn(path: Path): FieldPlanParts['reference']['joinRows'] {
  const [outer, inner] = path.steps.slice(-2).map(({ name }) => name);
  if (inner === undefined) return 'no';
  const orm = ormAt(path, -2);
  if (isModelled(orm) && orm.kind !== 'column') return orm.kind === 'relation' && orm.toMany ? 'yes' : 'no';
  const declared = declaredType(path.owners.at(-2), outer) ?? Object;
  if (declared !== Object) return Symbol.iterator in declared.prototype ? 'likely' : 'unlikely';
  const isPlural = (name: string): boolean => /[^s]s$/.test(name);
  return isPlural(outer) && !isPlural(inner) ? 'likely' : 'unlikely';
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
    creates: onMissing === 'create',
    key: () => (key ??= new RelatedKey(keyPaths(), entity?.likely, binding.access)),
  };
}
