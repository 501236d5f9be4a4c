import type { EntityModel } from '../../entity-model/entity-model.js';
import { mappingMessages } from '../../errors/mapping-messages.js';
import type { MappingRef } from '../../plan/plan.js';
import { mappedFields } from '../select/mapped-fields.js';

/** Warns of the fields whose absence from a PUT would empty a column of a row that others link to as well. */
export function reviewReplace(root: MappingRef, model: EntityModel): string[] {
  return mappedFields(root, model).flatMap(({ field, properties, end, isWritten }) => {
    const isShared = properties.slice(0, -1).some((it) => it.kind === 'relation' && !it.exclusive);
    return isWritten && field.kind === 'value' && field.isReplaced && isShared && end?.nullable
      ? `${field.where}: ${mappingMessages.nullsSharedRow(end.holder.name)}`
      : [];
  });
}
