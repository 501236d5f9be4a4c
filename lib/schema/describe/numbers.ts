import { digitsOf, withoutExponent } from '../../adapters/decimals.js';
import { parseNumber } from '../../adapters/parse-number.js';
import type { ColumnDomain } from '../../entity-model/entity-model.js';
import { type Issue, issues } from '../../errors/issues.js';
import { Refusal, type ScalarShape } from '../shape.js';
import { fromText, scalar } from './scalars.js';

type Range = ColumnDomain['range'];

/** The digits of a decimal column. Either is undefined where it has no limit. */
export type Digits = Pick<ColumnDomain, 'precision' | 'scale'>;

const SAFE = BigInt(Number.MAX_SAFE_INTEGER);
/** Bounds the work on a text of digits where no column does. */
const MOST_DIGITS = 1000;
/** As JSON has a very large or small Decimal, and SQLite any such number. */
const EXPONENT = '([eE][+-]?\\d{1,3})?';
const SINGLE_PRECISION = { max: 3.4028234e38, least: 1.5e-45 };

const numberFromText = fromText('a number', parseNumber);

function readNumber(value: unknown): unknown {
  if (typeof value !== 'number') return numberFromText(value);
  return Number.isFinite(value) ? value : new Refusal(issues.expectedForm('a finite number'));
}

export function anyNumber(): ScalarShape {
  return { ...scalar({ type: 'number' }, readNumber), onlyBounds: true };
}

/** A number past 2^53 has lost digits on its way here, so no column takes it. */
export function integer(range: Range): ScalarShape {
  const minimum = Number(range && range.min > -SAFE ? range.min : -SAFE);
  const maximum = Number(range && range.max < SAFE ? range.max : SAFE);
  const shape = scalar<number>(
    { type: 'integer', ...(range && { minimum, maximum }) },
    readNumber,
    (value) => {
      if (!Number.isInteger(value)) return issues.expectedForm('a whole number');
      return range && (value < minimum || value > maximum) ? issues.outOfRange(minimum, maximum) : undefined;
    },
  );
  return { ...shape, onlyBounds: true };
}

export const ANY_SAFE_INTEGER = { min: -SAFE, max: SAFE };

export function singlePrecision(): ScalarShape {
  const { max, least } = SINGLE_PRECISION;
  return scalar<number>({ type: 'number', minimum: -max, maximum: max }, readNumber, (value) => {
    if (Math.abs(value) > max) return issues.outOfRange(-max, max);
    return value !== 0 && Math.abs(value) < least ? issues.tooSmall() : undefined;
  });
}

/** The database would round the decimals that it has no room for. `multipleOf` cannot say that for binary numbers. */
export function decimal({ precision, scale }: Digits): ScalarShape {
  const whole = precision === undefined ? Infinity : precision - (scale ?? 0);
  const bound = Number(`1e${Math.min(whole, 309)}`);
  const json = {
    type: 'number',
    ...(bound < Infinity && { exclusiveMinimum: -bound, exclusiveMaximum: bound }),
  };
  return scalar<number>(json, readNumber, (value) => {
    if (Math.abs(value) >= bound) return issues.tooManyDigits(whole);
    const fits = scale === undefined || Number(value.toFixed(Math.min(scale, 100))) === value;
    return fits ? undefined : issues.tooManyDecimals(scale);
  });
}

/** A number that the DTO holds as text, which keeps every digit. */
export function decimalText({ precision, scale = MOST_DIGITS }: Digits): ScalarShape {
  const whole = precision === undefined ? MOST_DIGITS : precision - scale;
  const decimals = scale > 0 ? `\\d{1,${scale}}0{0,20}` : '0{1,20}';
  const pattern = `^[+-]?${whole > 0 ? `0{0,20}\\d{1,${whole}}` : '0{1,20}'}(\\.${decimals})?${precision === undefined ? EXPONENT : ''}$`;
  const [form, anyForm] = [new RegExp(pattern), /^[+-]?\d+(\.\d+)?$/];
  const read = fromText('a number as text', (text) => {
    const digits = withoutExponent(text as string);
    return anyForm.test(digits) ? digits : withoutExponent(String(parseNumber(text)));
  });
  return scalar<string>({ type: 'string', pattern }, read, (value) => {
    if (form.test(value)) return undefined;
    const hasTooManyDecimals = form.test(value.split('.')[0]);
    return hasTooManyDecimals ? issues.tooManyDecimals(scale) : issues.tooManyDigits(whole);
  });
}

/** SQLite keeps a decimal as an integer of 64 bits or as a float, and rounds what neither can hold. */
export function withinFloat(shape: ScalarShape): ScalarShape {
  const bare = (digits: string): string =>
    digits
      .replace(/^[+-]?0*/, '')
      .replace(/(\.\d*?)0*$/, '$1')
      .replace(/\.$/, '');
  const isKept = (digits: string): boolean =>
    /^[+-]?\d{1,18}$/.test(digits) || bare(digits) === bare(withoutExponent(String(Number(digits))));
  return {
    ...shape,
    fault: (value: string) =>
      shape.fault(value as never) ??
      (isKept(value) ? undefined : issues.expectedForm('at most 15 significant digits')),
  };
}

export function integerText(range: Range): ScalarShape {
  const pattern = `^[+-]?\\d{1,${range ? 40 : MOST_DIGITS}}$`;
  const form = new RegExp(pattern);
  return scalar<string>({ type: 'string', pattern }, fromText('a whole number as text', String), (value) =>
    form.test(value)
      ? rangeFault(BigInt(value), range)
      : issues.expectedForm('a whole number in digits, with no grouping'),
  );
}

export function rangeFault(value: number | bigint, range: Range): Issue | undefined {
  return range && (value < range.min || value > range.max)
    ? issues.outOfRange(range.min, range.max)
    : undefined;
}

/** Takes a number or its text, and leaves it as it came. A BigInt or an ORM's decimal counts as text. */
export function numberOrText(asNumber: ScalarShape, asText: ScalarShape): ScalarShape {
  return scalar<never>(
    { anyOf: [asNumber.json, asText.json] },
    (value) => (typeof value === 'number' ? asNumber.read(value) : asText.read(digitsOf(value))),
    (value) => (typeof value === 'number' ? asNumber : asText).fault(value),
  );
}

/** JSON has no BigInt, so one is sent as a number or as text. */
export function bigInteger(range: Range): ScalarShape {
  const sent = numberOrText(integer(range ?? ANY_SAFE_INTEGER), integerText(range));
  const read = (value: unknown): unknown => {
    const given = sent.read(value);
    if (given === null || given instanceof Refusal) return given;
    const fault = sent.fault(given as never);
    return fault === undefined ? BigInt(given as string) : new Refusal(fault);
  };
  return scalar(sent.json, read);
}
