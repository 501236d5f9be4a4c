import { type EntityModel, propertiesAlong } from '../../entity-model/entity-model.js';
import { RelationSet } from '../../entity-model/relation-set.js';
import { type MappingRef, namesIn } from '../../plan/plan.js';
import { getOrCreate } from '../../reflection/caches.js';
import { addNew } from '../../reflection/lists.js';
import { plansFor } from '../select/select-for-dto.js';

/** What a mapping does to the relations that it writes, at any depth. */
export interface MappingWrites {
  /** Those whose related rows it changes and makes. */
  readonly edited: RelationSet;
  /** Those that it only points at rows. */
  readonly linked: RelationSet;
}

export function writesOf(root: MappingRef, rootModel: EntityModel): MappingWrites {
  const writes = { edited: new RelationSet(), linked: new RelationSet() };
  const seen = new Map<MappingRef, Set<EntityModel>>();
  const visit = (ref: MappingRef, model: EntityModel): void => {
    const models = getOrCreate(seen, ref, () => new Set<EntityModel>());
    if (!addNew(models, model)) return;
    for (const field of plansFor(ref, model).flatMap(({ fields }) => fields)) {
      if (!field.writes || field.kind === 'virtual') continue;
      const properties = propertiesAlong(model, namesIn(field.path));
      const end = properties.at(field.path.steps.length - 1);
      const onlyLinks = field.kind === 'reference' || field.kind === 'parent';
      for (const property of properties)
        if (property.kind === 'relation')
          (onlyLinks && property === end ? writes.linked : writes.edited).add(property);
      if ('ref' in field && !onlyLinks && end !== undefined && end.kind !== 'column')
        visit(field.ref, end.related());
    }
  };
  visit(root, rootModel);
  return writes;
}
