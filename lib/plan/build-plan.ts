import { mistakes } from '../errors/mistakes.js';
import type { Mapping } from '../mapping/mapping.js';
import { DTO_OPTIONS } from '../mapping/option-names.js';
import type { Subtype } from '../mapping/options.js';
import { type Class, isClass, nameOf, unwrap } from '../reflection/classes.js';
import { toArray } from '../reflection/values.js';
import { buildStep } from './build-step.js';
import { checkOptions } from './check-options.js';
import { resolveConflicts } from './conflicts.js';
import type { LinkSpec, PlanContext } from './link-spec.js';
import { isUsable, subtypesBelow } from './mapping-source.js';
import type { Family, Link, Member, Plan, Tag } from './plan.js';
import { type Problem, type Report, reporter } from './problems.js';
import { Site } from './site.js';

export function buildPlan(
  context: PlanContext,
  link: Link,
  spec: LinkSpec,
  dtoClass: Class,
  entityClass: Class,
  mapping: Mapping,
): Plan {
  const { options } = mapping;
  const problems: Problem[] = [];
  const owner = spec.inline?.fields ? link.where : nameOf(dtoClass);
  const report = reporter(problems, owner);
  checkOptions(options, DTO_OPTIONS, report);
  for (const { name, text } of mapping.mistakes) reporter(problems, name ? `${owner}.${name}` : owner)(text);
  if (!isUsable(mapping)) {
    const known = context.source.entitiesOf(dtoClass).filter((type) => type !== entityClass);
    report(
      known.length > 0 ? mistakes.noMappingFor(nameOf(entityClass), known.map(nameOf)) : mistakes.noMapping(),
    );
  }
  if (options.from === undefined && (options.pick ?? options.omit))
    report(mistakes.needsOption('pick or omit', 'from'));

  const declaredClass = entityClass === Object ? (link.entity?.likely ?? Object) : entityClass;
  const pair = { context, owner, dtoClass, entityClass, declaredClass, options, problems };
  const bindings = mapping.bindings.filter(({ name }) => spec.only?.includes(name) ?? true);
  const steps = resolveConflicts(
    bindings.flatMap((binding) => buildStep(new Site(pair, binding)) ?? []),
    problems,
  );

  const traits = context.graph.traitsOf(spec.inline?.fields ?? dtoClass);
  const foreign = !spec.inline?.fields && hasForeignLinks(context, dtoClass, mapping);
  return {
    link,
    dtoClass,
    entityClass,
    steps,
    construct: options.construct as Plan['construct'],
    constructEntity: options.constructEntity as Plan['constructEntity'],
    family:
      (spec.tag ?? spec.only ?? spec.inline?.construct ?? spec.inline?.constructEntity)
        ? undefined
        : familyOf(context, link, dtoClass, mapping, report),
    tag: spec.tag ?? ownTag(dtoClass, mapping),
    recursive: traits.recursive || foreign,
    fetches: traits.fetches || foreign,
    problems,
  };
}

/** The graph of DTOs cannot see the nested DTOs that an entity declares with `@MapsTo`. */
function hasForeignLinks(context: PlanContext, dtoClass: Class, mapping: Mapping): boolean {
  const own = new Set(context.source.allMappings(dtoClass).flatMap(({ bindings }) => bindings));
  return mapping.bindings.some(
    (binding) =>
      !own.has(binding) && ['dto', 'dtoBeanKey', 'fields'].some((option) => option in binding.options),
  );
}

function familyOf(
  context: PlanContext,
  link: Link,
  dtoClass: Class,
  mapping: Mapping,
  report: Report,
): Family | undefined {
  const { discriminator } = mapping.options;
  const subtypes = subtypesBelow(dtoClass, mapping);
  if (subtypes.length === 0) return undefined;
  if (discriminator === undefined) return void report(mistakes.needsOption('subtypes', 'a discriminator'));

  const names = new Set<string>();
  const memberOf = (subtype: Subtype): Member | [] => {
    const { name } = subtype;
    const [dto, entity] = [unwrap(subtype.dto), unwrap(subtype.entity)];
    if (names.has(name)) report(mistakes.conflict(`The first subtype "${name}"`, 'the second'));
    names.add(name);
    if (!isClass(dto)) return report(mistakes.notAClass('dto')) ?? [];
    const where = `${nameOf(dtoClass)} (${name})`;
    const spec = (): LinkSpec => ({
      where,
      dto: context.bean(dto, where),
      entity: isClass(entity) ? context.bean(entity, where) : undefined,
      fallback: link.entity,
      tag: { discriminator, name },
    });
    return { name, link: context.link([subtype, link.entity?.declared], spec) };
  };
  const others = toArray(mapping.options.subtypes).filter((subtype) => !subtypes.includes(subtype));
  return { discriminator, members: subtypes.flatMap(memberOf), others: others.flatMap(memberOf) };
}

function ownTag(dtoClass: Class, { options }: Mapping): Tag | undefined {
  const { discriminator } = options;
  const own = toArray(options.subtypes).find(({ dto }) => unwrap(dto) === dtoClass);
  return own && discriminator !== undefined ? { discriminator, name: own.name } : undefined;
}
