import type { MapperCache } from '../../assembler/mapper-cache.js';
import { type EntityModel, modelOf, needsValue, propertiesAlong } from '../../entity-model/entity-model.js';
import { MappingError } from '../../errors/geda.error.js';
import { issues } from '../../errors/issues.js';
import { type FieldPlan, type MappingRef, namesIn, type Plan, type SubtypePlan } from '../../plan/plan.js';
import { throwIfBlocked } from '../../plan/problems.js';
import { getOrCreate, WeakTable } from '../../reflection/caches.js';
import { type Class, inherits } from '../../reflection/classes.js';
import { sameValue } from '../../reflection/equality.js';
import { declaredType } from '../../reflection/members.js';
import { hasMethod } from '../../reflection/values.js';
import type { DecoratorRules, DtoShape, ObjectShape, PropertyShape, Shape, Variant } from '../shape.js';
import { decoratedProperties, decoratorRulesOf } from './class-validator.js';
import { type HolderFacts, isKnown } from './describe-field.js';
import { bodyProperty, type PropertyFacts, responseProperty } from './describe-property.js';
import { describeValue } from './describe-value.js';
import { nothing, oneOf } from './scalars.js';

/** Describes the DTOs of one registry, each once for every way in which it is held. */
export class MappingDescriber {
  private readonly described = new WeakTable<Map<string, DtoShape>>();

  constructor(
    private readonly cache: MapperCache,
    private readonly refusesUnknown: boolean,
  ) {}

  readonly describe = (
    ref: MappingRef,
    held: EntityModel | undefined,
    variant: Variant,
    holderFacts: HolderFacts,
  ): DtoShape => {
    const model = held ?? this.modelOf(ref.expectedClass());
    const known = this.described.getOrCreate([ref, model], () => new Map<string, DtoShape>());
    const key = JSON.stringify([variant, variant === 'response' ? undefined : holderFacts]);
    return getOrCreate(known, key, () => this.describeAnew({ model, variant, holderFacts }, ref));
  };

  private describeAnew(use: DtoUse, ref: MappingRef): DtoShape {
    const plans = this.plansOf(ref, use.variant);
    const [{ subtypes, tag, dtoClass, entityClass, fields }] = plans;
    if (subtypes === undefined || use.holderFacts.keysOnly) {
      const ofSubtypes = subtypes?.members.flatMap((member) => this.plansOf(member.ref, use.variant)) ?? [];
      return this.object(
        use,
        [...plans, ...ofSubtypes],
        tag && { ...tag, required: use.variant === 'response' },
      );
    }
    const { discriminator, members } = subtypes;
    const ofClass = members.filter(
      (member) => entityClass !== Object && member.ref.entity?.likely === entityClass,
    );
    const implied =
      members.find(({ name }) => name === tag?.name) ?? (ofClass.length === 1 ? ofClass[0] : undefined);
    const shapeOf = ({ name, ref: own }: SubtypePlan, required: boolean): ObjectShape =>
      this.object(use, this.plansOf(own, use.variant), { discriminator, name, required });
    if (implied && members.length === 1) return shapeOf(implied, use.variant === 'response');

    const bound = fields.find(({ name }) => name === discriminator);
    const groups = use.variant === 'response' ? bound?.readGroups : bound?.writeGroups;
    const isStored = use.variant === 'patch' || use.variant === 'replace';
    const possible = implied && !isStored ? [implied] : members;
    const mayBeUnnamed = isStored || groups !== undefined || (implied && use.variant !== 'response');
    const merged = [...plans, ...possible.flatMap((member) => this.plansOf(member.ref, use.variant))];
    return {
      kind: 'subtypes',
      dtoClass,
      variant: use.variant,
      discriminator,
      groups,
      members: new Map(members.map((member) => [member.name, shapeOf(member, true)])),
      unnamed: mayBeUnnamed ? this.object(use, merged, { discriminator, required: false }) : undefined,
    };
  }

  /** The plan for the expected entity, and those for the subclasses that have a mapping of their own. */
  private plansOf(ref: MappingRef, variant: Variant): Plan[] {
    const expected = ref.expectedClass();
    const others = ref.mappedSubclasses().filter((type) => !ref.entity || inherits(type, expected));
    const plans = [...new Set([expected, ...others])].map((type) => ref.plan(type));
    throwIfBlocked(plans[0].problems, variant !== 'response');
    return plans;
  }

  /** The first plan says what every object has. The others add what some have. */
  private object(use: DtoUse, plans: readonly Plan[], tag: Discriminator | undefined): ObjectShape {
    const [{ dtoClass, rule, recursive }] = plans;
    const isResponse = use.variant === 'response';
    let properties: PropertyShape[] | undefined;
    return {
      kind: 'object',
      dtoClass: use.holderFacts.keysOnly || dtoClass === Object ? undefined : dtoClass,
      variant: use.variant,
      rule: use.holderFacts.keysOnly ? undefined : rule,
      refusesUnknown: this.refusesUnknown && !isResponse,
      recursive,
      properties: () =>
        (properties ??= withDiscriminator(this.propertiesOf(use, plans, tag), tag, plans[0], use)),
    };
  }

  private propertiesOf(use: DtoUse, plans: readonly Plan[], tag: Discriminator | undefined): PropertyShape[] {
    const [first, ...others] = plans.map((plan) => this.propertiesOfPlan(use, plan));
    const byName = new Map(first.map((property) => [property.name, property]));
    for (const property of others.flat()) {
      const known = byName.get(property.name);
      if (known === undefined || (known.ignored && !first.includes(known)))
        byName.set(property.name, {
          ...property,
          required: use.holderFacts.keysOnly ? property.required : false,
        });
      else if (tag && !property.ignored && !first.includes(known) && differ(known, property))
        byName.set(known.name, { ...known, shape: nothing(issues.needsSubtype(tag.discriminator)) });
    }
    return [...byName.values()];
  }

  private propertiesOfPlan({ model: held, variant, holderFacts }: DtoUse, plan: Plan): PropertyShape[] {
    const isRow = held === undefined || (held.primaryKey.length > 0 && held.classes[0] !== plan.entityClass);
    const model = (isRow ? this.modelOf(plan.entityClass) : undefined) ?? held;
    const all = plan.fields.map((field): PropertyFacts => {
      const names = namesIn(field.path);
      const properties = model && names.length > 0 ? propertiesAlong(model, names) : [];
      return {
        field,
        plan,
        properties,
        variant,
        holderFacts,
        moves: this.moves(field, variant),
        hasRowFilter: this.cache.rowFilter !== undefined,
        describeDto: this.describe,
      };
    });
    if (variant === 'response') return all.filter(({ moves }) => moves).map(responseProperty);
    const described = all.map((facts) => ({
      ...bodyProperty(facts),
      requiredBy: creatorsOfOwner(facts, all),
    }));
    return [...described, ...unboundProperties(plan, variant, holderFacts)];
  }

  /** A converter with one method makes its field one-way. */
  private moves(field: FieldPlan, variant: Variant): boolean {
    if (!(variant === 'response' ? field.reads : field.writes)) return false;
    if ((field.kind !== 'value' && field.kind !== 'virtual') || field.converter === undefined) return true;
    try {
      const converter = this.cache.findAdapter(field.converter, undefined);
      return hasMethod(converter, variant === 'response' ? 'convertToDto' : 'convertToEntity');
    } catch (error) {
      // A call may bring the converter itself.
      if (error instanceof MappingError) return true;
      throw error;
    }
  }

  private modelOf(type: Class): EntityModel | undefined {
    return modelOf(this.cache.planner.settings.orm, type);
  }
}

interface DtoUse {
  readonly model: EntityModel | undefined;
  readonly variant: Variant;
  readonly holderFacts: HolderFacts;
}

/** Without a `name`, the object is one that names no subtype. */
interface Discriminator {
  readonly discriminator: string;
  readonly name?: string;
  readonly required: boolean;
}

function withDiscriminator(
  properties: PropertyShape[],
  tag: Discriminator | undefined,
  { fields }: Plan,
  { variant, holderFacts }: DtoUse,
): PropertyShape[] {
  if (tag === undefined) return properties;
  const { discriminator: name, required } = tag;
  const bound = fields.find((field) => field.name === name);
  const property = {
    name,
    shape: tag.name === undefined ? nothing(issues.required()) : oneOf([tag.name]),
    nullable: false,
    ignored: holderFacts.keysOnly === true,
    groups: variant === 'response' ? bound?.readGroups : bound?.writeGroups,
    readGroups: bound?.readGroups,
    required: required && !holderFacts.keysOnly,
  };
  return [property, ...properties.filter((other) => other.name !== name)];
}

function differ(
  { shape: one, ...first }: PropertyShape,
  { shape: other, ...second }: PropertyShape,
): boolean {
  const outline = (shape: Shape): unknown =>
    shape.kind === 'scalar' ? shape.json : shape.kind === 'list' ? [outline(shape.item.shape)] : shape.kind;
  return (
    first.rule !== second.rule ||
    !sameValue([outline(one), first.nullable, first.groups], [outline(other), second.nullable, second.groups])
  );
}

/** A path through an optional relation makes a row, which then needs all its required columns. */
function creatorsOfOwner(facts: PropertyFacts, all: readonly PropertyFacts[]): string[] {
  const { field, properties, variant, moves } = facts;
  const isNew = variant !== 'patch' && variant !== 'replace';
  if (
    !isNew ||
    !moves ||
    properties.length < 2 ||
    !isKnown(facts) ||
    !needsValue(properties[properties.length - 1], [])
  )
    return [];
  const owner = field.path.text.slice(0, field.path.text.lastIndexOf('.') + 1);
  return all
    .filter((other) => other !== facts && other.moves && other.field.path.text.startsWith(owner))
    .map((other) => other.field.name);
}

/** A property with class-validator decorators and no binding, such as a repeated password, is checked and kept. */
function unboundProperties(
  { dtoClass, fields }: Plan,
  variant: Variant,
  { keysOnly }: HolderFacts,
): PropertyShape[] {
  const judgeAbsence = variant !== 'patch';
  const names = decoratedProperties(dtoClass).filter((name) => !fields.some((field) => field.name === name));
  return names.map((name) => {
    const rules = decoratorRulesOf(dtoClass, name, false) as DecoratorRules;
    return {
      name,
      shape: describeValue({ dtoType: declaredType(dtoClass, name), isResponse: false }),
      nullable: !rules.demandValue,
      ignored: keysOnly === true,
      required: judgeAbsence && rules.demandValue && !keysOnly,
      notes: { writeOnly: true },
      decorators: { rules, judgeAbsence },
    };
  });
}
