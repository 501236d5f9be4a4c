import { modelOf } from '../entity-model/entity-model.js';
import { mappingMessages } from '../errors/mapping-messages.js';
import type { Mapping } from '../mapping/mapping.js';
import { DTO_OPTIONS } from '../mapping/option-names.js';
import type { Subtype } from '../mapping/options.js';
import { type Class, isClass, nameOf, unwrap } from '../reflection/classes.js';
import { toArray } from '../reflection/values.js';
import { BindingResolver } from './binding-resolver.js';
import { buildField } from './build-field.js';
import { checkOptions } from './check-options.js';
import { resolveConflicts } from './conflicts.js';
import { namesDrizzleTable } from './drizzle-table.js';
import type { MappingRefSpec, PlanContext } from './mapping-ref-spec.js';
import { isUsable, subtypesBelow } from './mapping-source.js';
import type { MappingRef, Plan, SubtypePlan, Subtypes, Tag } from './plan.js';
import { type Problem, type Report, reporter } from './problems.js';

export function buildPlan(
  context: PlanContext,
  ref: MappingRef,
  spec: MappingRefSpec,
  dtoClass: Class,
  entityClass: Class,
  mapping: Mapping,
): Plan {
  const { options } = mapping;
  const problems: Problem[] = [];
  const owner = spec.inline?.fields ? ref.where : nameOf(dtoClass);
  const report = reporter(problems, owner);
  if (namesDrizzleTable(options)) report(mappingMessages.tableAsEntity());
  else checkOptions(options, DTO_OPTIONS, report);
  for (const { name, text } of mapping.mistakes) reporter(problems, name ? `${owner}.${name}` : owner)(text);
  if (!isUsable(mapping)) {
    const known = context.source.entitiesOf(dtoClass).filter((type) => type !== entityClass);
    report(
      known.length > 0
        ? mappingMessages.noMappingFor(nameOf(entityClass), known.map(nameOf))
        : mappingMessages.noMapping(),
    );
  }
  if (options.from === undefined && (options.pick ?? options.omit))
    report(mappingMessages.needsOption('pick or omit', 'from'));

  const declaredClass = entityClass === Object ? (ref.entity?.likely ?? Object) : entityClass;
  const primaryKey = modelOf(context.settings.orm, declaredClass)?.primaryKey ?? [];
  const keys = ['id', ...primaryKey, ...(spec.keys ?? []), ...toArray(options.discriminator)];
  const plan = { context, owner, dtoClass, entityClass, declaredClass, options, keys, problems };
  const bindings = mapping.bindings.filter(({ name }) => spec.only?.includes(name) ?? true);
  const fields = resolveConflicts(
    bindings.flatMap((binding) => buildField(new BindingResolver(plan, binding)) ?? []),
    problems,
  );

  const traits = context.graph.traitsOf(spec.inline?.fields ?? dtoClass);
  const foreign = !spec.inline?.fields && hasForeignMappings(context, dtoClass, mapping);
  return {
    ref,
    dtoClass,
    entityClass,
    fields,
    construct: options.construct as Plan['construct'],
    constructEntity: options.constructEntity as Plan['constructEntity'],
    afterRead: options.afterRead as Plan['afterRead'],
    afterWrite: options.afterWrite as Plan['afterWrite'],
    rule: options.schema,
    subtypes:
      (spec.tag ?? spec.only ?? spec.inline?.construct ?? spec.inline?.constructEntity)
        ? undefined
        : subtypesOf(context, ref, spec, dtoClass, mapping, report),
    tag: spec.tag ?? ownTag(dtoClass, mapping),
    recursive: traits.recursive || foreign,
    fetches: traits.fetches || foreign,
    problems,
  };
}

/** The graph of DTOs cannot see the nested DTOs that an entity declares with `@MapsTo`. */
function hasForeignMappings(context: PlanContext, dtoClass: Class, mapping: Mapping): boolean {
  const own = new Set(context.source.allMappings(dtoClass).flatMap(({ bindings }) => bindings));
  return mapping.bindings.some(
    (binding) =>
      !own.has(binding) && ['dto', 'dtoBeanKey', 'fields'].some((option) => option in binding.options),
  );
}

function subtypesOf(
  context: PlanContext,
  ref: MappingRef,
  { keys }: MappingRefSpec,
  dtoClass: Class,
  mapping: Mapping,
  report: Report,
): Subtypes | undefined {
  const { discriminator } = mapping.options;
  const below = subtypesBelow(dtoClass, mapping);
  if (below.length === 0) return undefined;
  if (discriminator === undefined)
    return void report(mappingMessages.needsOption('subtypes', 'a discriminator'));

  const names = new Set<string>();
  const memberOf = (subtype: Subtype): SubtypePlan | [] => {
    const { name } = subtype;
    const [dto, entity] = [unwrap(subtype.dto), unwrap(subtype.entity)];
    if (names.has(name)) report(mappingMessages.conflict(`The first subtype "${name}"`, 'the second'));
    names.add(name);
    if (!isClass(dto)) return report(mappingMessages.notAClass('dto')) ?? [];
    const where = `${nameOf(dtoClass)} (${name})`;
    const spec = (): MappingRefSpec => ({
      where,
      dto: context.bean(dto, where),
      entity: isClass(entity) ? context.bean(entity, where) : undefined,
      fallback: ref.entity,
      keys,
      tag: { discriminator, name },
    });
    return { name, ref: context.ref([subtype, ref.entity?.declared, keys], spec) };
  };
  const others = toArray(mapping.options.subtypes).filter((subtype) => !below.includes(subtype));
  return { discriminator, members: below.flatMap(memberOf), others: others.flatMap(memberOf) };
}

function ownTag(dtoClass: Class, { options }: Mapping): Tag | undefined {
  const { discriminator } = options;
  const own = toArray(options.subtypes).find(({ dto }) => unwrap(dto) === dtoClass);
  return own && discriminator !== undefined ? { discriminator, name: own.name } : undefined;
}
