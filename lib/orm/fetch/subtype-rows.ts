import { type EntityModel, keyColumnAt } from '../../entity-model/entity-model.js';
import type { Plan } from '../../plan/plan.js';
import type { Match } from '../query/row-query.js';

/** The condition for the rows of a DTO that stands for only some subtypes, where the ORM does not go by their class. */
export function subtypeMatches({ subtypes, tag, fields, entityClass }: Plan, model: EntityModel): Match[] {
  if (subtypes === undefined || (tag === undefined && subtypes.others.length === 0)) return [];
  const { discriminator, members, others } = subtypes;
  const path = fields.find(({ name }) => name === discriminator)?.path.text ?? discriminator;
  const column = keyColumnAt(model, path);
  const sharesClass = others.some(({ ref }) => (ref.entity?.likely ?? entityClass) === entityClass);
  const hasOwnEntity =
    !model.orm.hasPlainRows && !sharesClass && (others.length > 0 || model.ancestors?.length !== 0);
  if (column === undefined || hasOwnEntity) return [];
  return [{ paths: [path], keys: members.map(({ name }) => [name]) }];
}
