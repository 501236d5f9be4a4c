import { nameAmong } from '../../../adapters/converters.js';
import { TransferError } from '../../../errors/geda.error.js';
import { issues } from '../../../errors/issues.js';
import { TransferFailure } from '../../../errors/transfer-failure.js';
import { type FilterTarget, typeOf } from '../../../orm/query/filter-names.js';
import { filterValueOf } from '../../../orm/query/filter-values.js';
import type { ConversionPart } from '../../../plan/plan.js';
import { isArray } from '../../../reflection/values.js';
import { withExpectedType } from '../../../schema/check/checks.js';
import { describeValue } from '../../../schema/describe/describe-value.js';
import { boolean, text } from '../../../schema/describe/scalars.js';
import { Refusal, type ScalarShape } from '../../../schema/shape.js';

/** A `+` that was not escaped arrives as a space. */
const SPACE_FOR_PLUS = /(\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?) (\d\d(?::?\d\d)?)$/;

/** A filter may compare with what its column could not hold. */
const NO_BOUNDS = {
  length: undefined,
  range: undefined,
  precision: undefined,
  scale: undefined,
  joinsWithCommas: false,
};

/** Why the repository would refuse something, or undefined if it would not. */
export function objectionTo(attempt: () => unknown): string | undefined {
  try {
    return void attempt();
  } catch (error) {
    if (error instanceof TransferError) return error.detail;
    if (error instanceof TransferFailure) return error.message;
    throw error;
  }
}

/** Gives a text's value, null for a blank that stands for none, or a `Refusal`. */
export function readText(sent: string, shape: ScalarShape): unknown {
  const value = shape.read(sent);
  if (value === null) return null;
  const issue = value instanceof Refusal ? value.issue : shape.fault(value as never);
  if (issue === undefined) return value;
  return sent.trim() === '' ? null : new Refusal(withExpectedType(issue, shape));
}

/** One value of a filter, as people type it. */
export function filterShape(target: FilterTarget): ScalarShape {
  if (target.operator === 'null' || target.column === undefined) return boolean();
  const { converter, conversion } = target.field as Partial<ConversionPart>;
  const column = { ...target.column, ...NO_BOUNDS, isSinglePrecision: false };
  const described = describeValue({
    converter,
    conversion,
    column,
    dtoType: target.field.dtoType,
    isResponse: false,
  });
  const isPartOfText = target.operator === 'contains' || target.operator === 'startsWith';
  const shape = described.kind === 'scalar' && !isPartOfText ? described : text();
  const names = isArray(shape.json.enum) ? shape.json.enum.filter((it) => typeof it === 'string') : [];
  const respelt = (sent: string): string => {
    if (column.type === 'timestamp' || column.type === 'time' || shape.json.format === 'date-time')
      return sent.trim().replace(SPACE_FOR_PLUS, '$1+$2');
    if (typeOf(target) === 'converted' && column.type === 'binary') return sent.replaceAll(' ', '+');
    return names.includes(sent) ? sent : (nameAmong(names, sent) ?? sent);
  };
  return {
    ...shape,
    read: (sent) => shape.read(respelt(sent as string)),
    fault(value) {
      const own = shape.fault(value);
      const objection = own ? undefined : objectionTo(() => filterValueOf(target, value));
      return objection === undefined ? own : issues.unreadable(objection);
    },
  };
}
