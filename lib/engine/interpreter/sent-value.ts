import { pathTo } from '../../errors/transfer-failure.js';
import { type FieldPlan, isVersion } from '../../plan/plan.js';
import type { Call } from '../runtime/call.js';

/** What a write takes from a DTO for one field. Undefined leaves the field alone. */
export function sentValue(field: FieldPlan, dto: object, call: Call): unknown {
  if (!call.isIn(field.writeGroups)) return undefined;
  const value = field.onDto.read(dto);
  const isReadable = call.isIn(field.readGroups);
  if (!(isReadable && field.reads) && call.path !== undefined)
    call.log?.conceal(pathTo(call.path, field.name));
  if (value !== undefined) return value;
  // Whoever cannot read a field could not have sent it back.
  const isNull = isReadable && absenceIsNull(field, call.environment.replaces);
  return isNull && !call.rowTracker?.isLeftAlone(dto, field.name) ? null : undefined;
}

export function absenceIsNull(field: FieldPlan, replaces: boolean): boolean {
  return (replaces && field.isReplaced) || (isVersion(field) && field.version === 'required');
}
