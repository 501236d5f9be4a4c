import { isToMany } from '../../entity-model/entity-model.js';
import { mappingMessages } from '../../errors/mapping-messages.js';
import { type FieldPlan, hasCustomConverter } from '../../plan/plan.js';
import { decoratorRulesOf } from '../../schema/describe/class-validator.js';
import { columnOf, describePlainValue } from '../../schema/describe/describe-field.js';
import { type MappedField, plansFor } from '../select/mapped-fields.js';

/** What looks wrong in a writable field, whoever stores the rows. */
export function reviewField(mapped: MappedField): string[] {
  const { field } = mapped;
  if (field.kind === 'value') return reviewValue({ ...mapped, field });
  return field.kind === 'collection' && field.keepDtoOrder ? reviewOrder({ ...mapped, field }) : [];
}

type Mapped<Kind extends FieldPlan['kind']> = MappedField & { readonly field: FieldPlan<Kind> };

/** A rule or a converter of the application's own is trusted to refuse what does not fit. */
function reviewValue({ field, properties, dtoClass }: Mapped<'value'>): string[] {
  const column = columnOf({ field, properties });
  if (column === undefined || column.type === 'json' || !(column.inserts || column.updates) || field.rule)
    return [];
  if (hasCustomConverter(field)) return [];
  if ([dtoClass, field.owner].some((type) => type && decoratorRulesOf(type, field.name, true))) return [];
  const shape = describePlainValue({ field, properties, variant: 'patch' });
  const takesAnything = (shape.kind === 'list' ? shape.item.shape : shape).kind === 'any';
  return takesAnything ? [mappingMessages.takesAnything(`${column.holder.name}.${column.name}`)] : [];
}

/** Rows have no order of their own, and are read in that of their keys. */
function reviewOrder({ field, end }: Mapped<'collection'>): string[] {
  if (!isToMany(end) || end.keepsOrder) return [];
  const { order, orderTerms, ref } = field;
  const items = end.related();
  const keys = plansFor(ref, items)
    .flatMap(({ fields }) => fields)
    .filter(({ path }) => items.primaryKey.includes(path.text));
  const goesByKey = orderTerms.length > 0 && keys.some(({ name }) => name === orderTerms[0].step.name);
  return order && !goesByKey ? [] : [mappingMessages.orderNotKept(`${end.holder.name}.${end.name}`)];
}
