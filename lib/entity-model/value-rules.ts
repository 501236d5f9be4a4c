import { dayOf, momentOn } from '../adapters/days.js';
import { refusal } from '../adapters/refusal.js';
import { rowFailures } from '../errors/row-messages.js';
import type { Fields } from '../reflection/classes.js';
import { sameValue } from '../reflection/equality.js';
import { isArray, isDate, isObject, isPlainObject } from '../reflection/values.js';
import type { ColumnModel } from './entity-model.js';
import { Interval, INTERVAL_PARTS, intervalText } from './interval.js';
import { spellingsOf } from './key-spellings.js';

type Rule = (old: unknown, value: unknown) => unknown;

/** Adds what holds for a column's values on every ORM. `takesDates` is false where a day has to be text. */
export function withValueRules(column: ColumnModel, takesDates: boolean): ColumnModel {
  const rules = column.transient
    ? []
    : [wholeValueRuleFor(column), forEachElement(column, ruleFor(column, takesDates))].filter(
        (it) => it !== undefined,
      );
  if (rules.length === 0) return column;
  return {
    ...column,
    beforeSet(owner, given, journal) {
      const old = column.get ? column.get(owner) : (owner as Fields)[column.name];
      const value = rules.reduce((next, rule) => rule(old, next), given);
      return column.beforeSet ? column.beforeSet(owner, value, journal) : value;
    },
  };
}

function wholeValueRuleFor({ type, nullable, transformed, joinsWithCommas }: ColumnModel): Rule | undefined {
  // The application's own class of values does not survive JSON, so what comes back only looks like the old one.
  if (transformed) return (old, value) => (isObject(old) && isJsonOf(old, value) ? old : value);
  if (type === 'json' && !nullable) return refuseNewNull;
  return joinsWithCommas ? refuseLoneEmptyText : undefined;
}

function isJsonOf(old: object, value: unknown): boolean {
  try {
    return value !== null && sameValue(JSON.parse(JSON.stringify(old)), value);
  } catch {
    // JSON cannot carry it, so no client has seen it.
    return false;
  }
}

/** Such a column may hold JSON's own null, so a body may send that back. */
function refuseNewNull(old: unknown, value: unknown): unknown {
  if (value === null && old != null) throw rowFailures.cannotBeNull();
  return value;
}

function refuseLoneEmptyText(_old: unknown, value: unknown): unknown {
  if (!isArray(value) || value.length !== 1 || value[0] !== '') return value;
  throw refusal(
    'A list of one empty text would be stored as an empty list',
    'no item, or one that is not empty',
  );
}

function forEachElement({ isArray: holdsArray }: ColumnModel, rule: Rule | undefined): Rule | undefined {
  if (rule === undefined) return undefined;
  const unlessNull: Rule = (old, value) => (value == null ? value : rule(old, value));
  if (!holdsArray) return unlessNull;
  return (old, value) =>
    isArray(value) ? value.map((item, at) => unlessNull(isArray(old) ? old[at] : undefined, item)) : value;
}

function ruleFor(column: ColumnModel, takesDates: boolean): Rule | undefined {
  if (column.notation?.kind === 'interval' && !column.transformed) return storedInterval;
  const { notation } = column;
  if (notation?.kind === 'figure' && !column.transformed && !column.holder.orm.hasPlainRows)
    return (old, value) => (sameValue(old, value) ? old : storedFigure(value, notation.names));
  // MikroORM takes no time without its seconds.
  if (column.type === 'time' && !column.transformed)
    return (_, value) => (typeof value === 'string' ? value.replace(/^\d+:\d\d$/, '$&:00') : value);
  if (column.type === 'day')
    return (old, value) => (isDate(value) ? storedDay(old, value, takesDates) : value);
  const isWide = column.isWide && column.holder.orm.dialect !== 'sqlite';
  if (column.type !== 'decimal' && !isWide && !(column.type === 'float' && column.toDatabase))
    return undefined;
  // The driver gives such a number as text, and the ORM would take 1.1 for a change of '1.10'.
  return (old, value) => {
    const [stored] = old == null || old === value ? [] : spellingsOf(column, old);
    return stored !== undefined && stored === spellingsOf(column, value)[0] ? old : value;
  };
}

/** Midnight UTC is the day before in America, and an ORM reads a Date by the local clock. */
function storedDay(old: unknown, date: Date, takesDates: boolean): unknown {
  const day = dayOf(date);
  if (old === day || (isDate(old) && dayOf(old) === day)) return old;
  return takesDates ? momentOn(day) : day;
}

function storedInterval(old: unknown, value: unknown): unknown {
  if (!isPlainObject(value)) return value;
  if (Object.entries(value).some(([name, part]) => !INTERVAL_PARTS.includes(name) || !Number.isFinite(part)))
    throw refusal('The object is no interval', `numbers of ${INTERVAL_PARTS.join(', ')}`);
  return isObject(old) && intervalText(old) === intervalText(value) ? old : new Interval(value);
}

/** TypeORM 0.3 leaves a point to the driver, which would send it as JSON. */
function storedFigure(value: unknown, names: readonly string[]): unknown {
  if (!isPlainObject(value)) return value;
  const figure = { ...value };
  return Object.defineProperty(figure, 'toPostgres', {
    value: () => names.map((name) => figure[name]).join(),
  });
}
