import type { Notation } from '../../entity-model/entity-model.js';
import { INTERVAL_PARTS } from '../../entity-model/interval.js';
import { isWellKnownText } from '../../entity-model/well-known-text.js';
import { type Issue, issues } from '../../errors/issues.js';
import type { Fields } from '../../reflection/classes.js';
import { isArray, isObject, isPlainObject } from '../../reflection/values.js';
import { type JsonSchema, Refusal, type ScalarShape } from '../shape.js';
import { anyNumber, decimal, integer, numberOrText, singlePrecision } from './numbers.js';
import { expected, scalar, text, textFault } from './scalars.js';

// The shapes of the types that JavaScript lacks. The database has the last word on each.

/** `takesText` says that the ORM passes on the database's own spelling too. */
type Describe<Kind> = (notation: Notation & { kind: Kind }, takesText: boolean) => ScalarShape;

const SHAPES: { [Kind in Notation['kind']]: Describe<Kind> } = {
  literal: () => text(),
  // TypeORM would drop an empty label, and make an underscore of a space.
  labels: () =>
    textWhere((it) => !/\s|^\.|\.\.|\.$/.test(it), issues.expectedForm('labels with a point between them')),
  // It is read with the signs of the server's locale.
  money: () =>
    numberOrText(
      decimal({ precision: 19, scale: 2 }),
      textWhere((it) => !/\.\d\d0*[1-9]\d*$/.test(it), issues.tooManyDecimals(2)),
    ),
  wellKnownText: () =>
    textWhere(isWellKnownText, issues.expectedForm("a geometry as well-known text, such as 'POINT(1 2)'")),
  bytesAsText: ({ length }) => ({
    ...text(length),
    onlyBounds: false,
    fault: (value: string) => textFault(value.replaceAll('\0', ' '), length),
  }),
  year,
  interval: (_, takesText) => orText(interval(), takesText),
  figure: ({ names }, takesText) => orText(figure(names), takesText),
  numbers: ({ count, areSingle }) => numbers(areSingle ? singlePrecision() : anyNumber(), count),
  pairs: (_, takesText) => orText(pairs(), takesText),
  geoJson: () =>
    object(
      'a GeoJSON object',
      { properties: { type: { type: 'string' } }, required: ['type'] },
      ({ type }) => typeof type === 'string',
    ),
};

export function describeNotation<Kind extends Notation['kind']>(
  notation: Notation & { kind: Kind },
  takesText: boolean,
): ScalarShape {
  return SHAPES[notation.kind](notation, takesText);
}

function textWhere(fits: (text: string) => boolean, issue: Issue): ScalarShape {
  return { ...text(), onlyBounds: false, fault: (value: string) => (fits(value) ? textFault(value) : issue) };
}

/** MySQL would take 26 for 2026. */
function year(): ScalarShape {
  const shape = integer({ min: 0n, max: 2155n });
  const fault = (value: number): Issue | undefined =>
    value !== 0 && (value < 1901 || value > 2155)
      ? issues.outOfRange(1901, 2155)
      : shape.fault(value as never);
  return { ...shape, onlyBounds: false, fault };
}

function orText(shape: ScalarShape, takesText: boolean): ScalarShape {
  if (!takesText) return shape;
  return scalar<unknown>(
    { anyOf: [shape.json, { type: 'string' }] },
    (value) => (typeof value === 'string' ? value : shape.read(value)),
    (value) => (typeof value === 'string' ? textFault(value) : shape.fault(value as never)),
  );
}

/** Gives a copy of an object whose own properties pass a test. */
function object(what: string, json: JsonSchema, fits: (value: Fields) => boolean): ScalarShape {
  return scalar({ type: 'object', ...json }, (value) => {
    if (!isObject(value) || isArray(value)) return expected(what, value);
    return fits(value) ? { ...value } : new Refusal(issues.expectedForm(what));
  });
}

function interval(): ScalarShape {
  const typeOf = (name: string): string => (name.endsWith('seconds') ? 'number' : 'integer');
  const fits = ([name, part]: [string, unknown]): boolean =>
    INTERVAL_PARTS.includes(name) &&
    (typeOf(name) === 'number' ? Number.isFinite(part) : Number.isSafeInteger(part));
  return object(
    `an interval, as numbers of ${INTERVAL_PARTS.join(', ')}`,
    {
      properties: Object.fromEntries(INTERVAL_PARTS.map((name) => [name, { type: typeOf(name) }])),
      additionalProperties: false,
    },
    (value) => Object.entries(value).every(fits),
  );
}

function figure(names: readonly string[]): ScalarShape {
  return object(
    `an object of the numbers ${names.join(', ')}`,
    {
      properties: Object.fromEntries(names.map((name) => [name, { type: 'number' }])),
      required: names,
      additionalProperties: false,
    },
    (value) =>
      Object.keys(value).length === names.length && names.every((name) => Number.isFinite(value[name])),
  );
}

function pairs(): ScalarShape {
  const isText = (value: unknown): boolean => typeof value === 'string' && textFault(value) === undefined;
  return object(
    'an object of texts',
    { additionalProperties: { anyOf: [{ type: 'string' }, { enum: [null] }] } },
    (value) =>
      isPlainObject(value) &&
      Object.entries(value).every(([key, it]) => isText(key) && (it === null || isText(it))),
  );
}

function numbers(item: ScalarShape, count: number | undefined): ScalarShape {
  const what = `an array of ${count === undefined ? '' : `${count} `}numbers`;
  const read = (value: unknown): unknown => {
    if (!isArray(value)) return expected(what, value);
    const copy = [...value];
    return copy.length === (count ?? copy.length) && copy.every(Number.isFinite)
      ? copy
      : new Refusal(issues.expectedForm(what));
  };
  return scalar<never[]>({ type: 'array', items: item.json, minItems: count, maxItems: count }, read, (all) =>
    all.map((it) => item.fault(it)).find(Boolean),
  );
}
