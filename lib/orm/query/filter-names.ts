import { enumNamesOf } from '../../adapters/converters.js';
import type { ColumnType } from '../../entity-model/entity-model.js';
import { listFailures } from '../../errors/list-messages.js';
import type { ConversionPart } from '../../plan/plan.js';
import { isNested } from '../select/mapped-fields.js';
import {
  fieldsAlong,
  type FieldTarget,
  type NameScope,
  readableFields,
  rememberingNames,
  targetOf,
} from './field-paths.js';

const ENDINGS = ['ne', 'gt', 'gte', 'lt', 'lte', 'null', 'contains', 'startsWith'] as const;

export type Operator = (typeof ENDINGS)[number] | 'eq';

/** One name of a filter, such as `total.gte`. */
export interface FilterTarget extends FieldTarget {
  readonly operator: Operator;
  /** Whether it takes an array of values. */
  readonly takesMany: boolean;
}

/** Throws a `TransferFailure` for a name that the caller cannot read, or by which no rows can be found. */
export const resolveFilter = rememberingNames(filterTarget);

function filterTarget(name: string, scope: NameScope): FilterTarget {
  const names = name.split('.');
  const fields = fieldsAlong(names, scope);
  const [last, rest] = [fields.at(-1), names.slice(fields.length)];
  const operator = rest.length === 0 ? 'eq' : ENDINGS.find((it) => it === rest.join('.'));
  if (last === undefined || operator === undefined) {
    const ref = last === undefined ? scope.ref : isNested(last) ? last.ref : undefined;
    const known = ref ? readableFields(ref, scope.groups).map((it) => it.name) : ENDINGS;
    throw listFailures.unknownName(ref ? rest[0] : rest.join('.'), known);
  }
  const target = targetOf(fields, scope.model);
  const { column } = target ?? {};
  const isCount = last.kind === 'count' && !last.isExists;
  if (
    target === undefined ||
    target.isMasked ||
    isCount ||
    column?.type === 'json' ||
    column?.type === 'other'
  )
    throw listFailures.notStored();
  if (!takes(target, operator)) throw listFailures.unfitEnding(operator, typeOf(target));
  return { ...target, operator, takesMany: operator === 'eq' || operator === 'ne' };
}

/** A field that a search looks in. */
export function searchTarget(name: string, scope: NameScope): FilterTarget {
  return resolveFilter(`${name}.contains`, scope);
}

/** The type by which a filter compares, which a conversion may make another than the column's. */
export function typeOf({ field, column }: FieldTarget): ColumnType | 'converted' {
  const { conversion, converter } = field as Partial<ConversionPart>;
  const shown = conversion?.dtoType ?? field.dtoType;
  if (column === undefined || shown === Boolean) return 'boolean';
  if (enumNamesOf(converter?.ref)) return 'enum';
  const isRespelt = column.transformed === true || (conversion !== undefined && conversion.dtoType !== Date);
  return isRespelt && (column.type === 'text' || column.type === 'binary') ? 'converted' : column.type;
}

function takes(target: FieldTarget, operator: Operator): boolean {
  const type = typeOf(target);
  if (operator === 'contains' || operator === 'startsWith')
    return type === 'text' && target.column?.valueType !== Date;
  if (operator === 'null') return target.column !== undefined;
  return operator === 'eq' || operator === 'ne' || !['enum', 'boolean', 'binary', 'converted'].includes(type);
}
