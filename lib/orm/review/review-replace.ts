import { type EntityModel, propertyAt, relationsBefore } from '../../entity-model/entity-model.js';
import { mappingMessages } from '../../errors/mapping-messages.js';
import type { FieldPlan, MappingRef } from '../../plan/plan.js';
import { addNew } from '../../reflection/lists.js';
import { plansFor } from '../select/select-for-dto.js';

/** Warns of the fields whose absence from a PUT would empty a column of a row that others link to as well. */
export function reviewReplace(root: MappingRef, rootModel: EntityModel): string[] {
  const warnings: string[] = [];
  const seen = new Set<FieldPlan>();
  const visit = (ref: MappingRef, model: EntityModel): void => {
    for (const field of plansFor(ref, model).flatMap(({ fields }) => fields)) {
      if (!field.writes || !addNew(seen, field)) continue;
      const end = propertyAt(model, field.path.text);
      const isShared = relationsBefore(model, field.path.text).some(({ exclusive }) => !exclusive);
      if (field.kind === 'value' && field.isReplaced && isShared && end?.nullable)
        warnings.push(`${field.where}: ${mappingMessages.nullsSharedRow(end.holder.name)}`);
      if ('ref' in field && field.kind !== 'parent' && end !== undefined && end.kind !== 'column')
        visit(field.ref, end.related());
    }
  };
  visit(root, rootModel);
  return warnings;
}
