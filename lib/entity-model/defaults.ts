import type { ColumnModel } from './entity-model.js';

const LITERAL = /^(?:'((?:[^'\\]|'')*)'|(-?\d+(?:\.\d+)?|true|false))(?:::[\w" ]+)?$/i;

/** A plain value, or undefined for any other. */
export function constantOf(value: unknown): unknown {
  return ['string', 'number', 'boolean', 'bigint'].includes(typeof value) ? value : undefined;
}

/** The value of an SQL expression that is just a literal, with or without a cast. */
export function literalIn(sql: unknown): unknown {
  const [, text, other] = LITERAL.exec(typeof sql === 'string' ? sql.trim() : '') ?? [];
  if (other === undefined) return text?.replaceAll("''", "'");
  if (/^[tf]/i.test(other)) return other.toLowerCase() === 'true';
  return Math.abs(Number(other)) <= Number.MAX_SAFE_INTEGER ? Number(other) : other;
}

/** A column's default as its conversion gives it, if that can read it without the driver. */
export function heldDefault(stored: unknown, fromDatabase: ColumnModel['fromDatabase']): unknown {
  try {
    return stored !== undefined && fromDatabase ? fromDatabase(stored) : stored;
  } catch {
    return undefined;
  }
}
