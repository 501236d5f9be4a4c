import { dayOf, momentOn } from '../adapters/days.js';
import type { Fields } from '../reflection/classes.js';
import { isDate } from '../reflection/values.js';
import type { ColumnModel } from './entity-model.js';
import { spellingsOf } from './key-spellings.js';

type Rule = (old: unknown, value: unknown) => unknown;

/** Adds what holds for a column's values on every ORM. `takesDates` is false where a day has to be text. */
export function withValueRules(column: ColumnModel, takesDates: boolean): ColumnModel {
  const rule = column.isArray || column.transient ? undefined : ruleFor(column, takesDates);
  if (rule === undefined) return column;
  return {
    ...column,
    beforeSet(owner, given, journal) {
      const value =
        given == null ? given : rule(column.get ? column.get(owner) : (owner as Fields)[column.name], given);
      return column.beforeSet ? column.beforeSet(owner, value, journal) : value;
    },
  };
}

function ruleFor(column: ColumnModel, takesDates: boolean): Rule | undefined {
  if (column.type === 'day')
    return (old, value) => (isDate(value) ? storedDay(old, value, takesDates) : value);
  const isWide = column.isWide && column.holder.orm.dialect !== 'sqlite';
  if (column.type !== 'decimal' && !isWide) return undefined;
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
