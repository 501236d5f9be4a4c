import { dayOf } from '../../adapters/days.js';
import { momentInUtc, parseDate } from '../../adapters/parse-date.js';
import { type Issue, issues } from '../../errors/issues.js';
import { isDate } from '../../reflection/values.js';
import type { ScalarShape } from '../shape.js';
import { integer } from './numbers.js';
import { fromText, parsed, scalar } from './scalars.js';

/** The years that every database takes. */
const [FIRST, LAST] = ['0001-01-01T00:00:00.000Z', '9999-12-31T23:59:59.999Z'];
const [EARLIEST, LATEST] = [Date.parse(FIRST), Date.parse(LAST)];

function yearFault(time: number): Issue | undefined {
  return time >= EARLIEST && time <= LATEST ? undefined : issues.outOfRange(FIRST, LAST);
}

function readDate(parse: (value: unknown) => unknown): ScalarShape['read'] {
  const read = fromText('a date as text', parse);
  return (value) => (isDate(value) ? parsed(parse, value) : read(value));
}

/** A moment or a day that the DTO holds as a Date. */
export function date(format: 'date' | 'date-time' | undefined): ScalarShape {
  const parse = format === 'date' ? (value: unknown) => parseDate(dayOf(value)) : parseDate;
  return scalar<Date>({ type: 'string', format }, readDate(parse), (value) => yearFault(value.getTime()));
}

export function dayText(): ScalarShape {
  return scalar<string>({ type: 'string', format: 'date' }, readDate(dayOf), (value) =>
    yearFault(Date.parse(value)),
  );
}

/** Unless a conversion is going to read the text, it is put into the one form that every database reads alike. */
export function momentText(isConverted: boolean): ScalarShape {
  const parse = (value: unknown): unknown => {
    const moment = parseDate(value);
    return isConverted && typeof value === 'string' ? value : moment.toISOString();
  };
  return scalar<string>({ type: 'string', format: 'date-time' }, readDate(parse), (value) =>
    yearFault(parseDate(value).getTime()),
  );
}

/** For a column that the ORM gives as the database spells it, which a client has to be able to send back. */
export function databaseMomentText(): ScalarShape {
  const parse = (value: unknown): unknown => (momentInUtc(value), value);
  return scalar<string>({ type: 'string' }, readDate(parse), (value) =>
    yearFault(Date.parse(`${momentInUtc(value).slice(0, -3).replace(' ', 'T')}Z`)),
  );
}

/** Milliseconds since 1970. */
export function epoch(): ScalarShape {
  return integer({ min: BigInt(EARLIEST), max: BigInt(LATEST) });
}
