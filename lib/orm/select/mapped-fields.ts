import {
  type EntityModel,
  isToMany,
  propertiesAlong,
  type PropertyModel,
} from '../../entity-model/entity-model.js';
import { type FieldPlan, type MappingRef, namesIn, type Plan } from '../../plan/plan.js';
import { getOrCreate } from '../../reflection/caches.js';
import type { Class } from '../../reflection/classes.js';
import { addNew } from '../../reflection/lists.js';

/** A field, at one of the places where a mapping has it. */
export interface MappedField {
  readonly field: FieldPlan;
  readonly dtoClass: Class;
  readonly siblings: readonly FieldPlan[];
  /** Undefined inside a value that the ORM does not describe, such as JSON. */
  readonly model: EntityModel | undefined;
  /** The steps of its path, as far as the ORM knows them, and the last if it knows them all. */
  readonly properties: readonly PropertyModel[];
  readonly end: PropertyModel | undefined;
  /** The field that holds this field's DTO. */
  readonly outer: MappedField | undefined;
  /** Whether a collection lies between the top entity and this one. */
  readonly inList: boolean;
  /** Whether a body can write it from the top. */
  readonly isWritten: boolean;
}

/** Every field of a mapping at any depth, each followed by those inside it. A DTO that contains itself ends too. */
export function mappedFields(root: MappingRef, rootModel: EntityModel): MappedField[] {
  const all: MappedField[] = [];
  const seen = new Map<FieldPlan, Set<string>>();
  const visit = (ref: MappingRef, model: EntityModel | undefined, outer?: MappedField): void => {
    const inList = outer !== undefined && (outer.inList || outer.properties.some(isToMany));
    const isOpen = outer === undefined || (outer.isWritten && outer.field.kind !== 'parent');
    const place = `${model?.name} ${isOpen} ${inList} ${outer?.field.where}`;
    for (const { fields: siblings, dtoClass } of plansFor(ref, model)) {
      for (const field of siblings) {
        const places = getOrCreate(seen, field, () => new Set<string>());
        if (!addNew(places, place)) continue;
        const properties = model ? propertiesAlong(model, namesIn(field.path)) : [];
        const end = properties.at(field.path.steps.length - 1);
        const isWritten = isOpen && field.writes;
        const mapped = { field, dtoClass, siblings, model, properties, end, outer, inList, isWritten };
        all.push(mapped);
        if (isNested(field)) visit(field.ref, end?.kind === 'column' ? undefined : end?.related(), mapped);
      }
    }
  };
  visit(root, rootModel);
  return all;
}

export type NestedField = FieldPlan & { readonly ref: MappingRef };

/** Whether a field holds DTOs of a known class. */
export function isNested(field: FieldPlan): field is NestedField {
  return 'ref' in field && field.ref.dto.declared !== undefined;
}

/** The plans that may serve the rows of an entity: one for each of its classes, and one for each subtype of the DTO. */
export function plansFor(ref: MappingRef, model?: EntityModel): Plan[] {
  const plans = (model?.classes.length ? model.classes : [ref.expectedClass()]).map((type) => ref.plan(type));
  const ofSubtypes = plans.flatMap(({ subtypes, entityClass }) =>
    (subtypes?.members ?? []).map(({ ref }) => ref.plan(ref.entity?.likely ?? entityClass)),
  );
  return [...new Set([...plans, ...ofSubtypes])];
}

export function isRecursive(ref: MappingRef): boolean {
  return ref.plan(ref.expectedClass()).recursive;
}
