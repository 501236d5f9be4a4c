import { type Column, is, SQL, StringChunk } from 'drizzle-orm';
import type { ValueType } from '../../adapters/adapter.interfaces.js';
import { constantOf, heldDefault, literalIn } from '../../entity-model/defaults.js';
import type { ColumnDomain, Dialect, Notation } from '../../entity-model/entity-model.js';
import { domainOf } from '../../entity-model/sql-types.js';
import type { ColumnDescription } from '../plain-rows/table-description.js';

const VALUE_TYPES: Partial<Record<string, ValueType>> = {
  string: String,
  number: Number,
  bigint: BigInt,
  boolean: Boolean,
  date: Date,
};

export function describeColumn(name: string, column: Column, dialect: Dialect): ColumnDescription {
  const { autoIncrement } = column as { autoIncrement?: boolean };
  const levels = levelsOf(column);
  const item = levels[levels.length - 1];
  const isComputed =
    column.generatedIdentity?.type === 'always' ||
    (column.generated !== undefined && column.generated.type !== 'byDefault');
  const isSerial =
    /serial/.test(column.getSQLType()) || autoIncrement === true || column.generatedIdentity !== undefined;
  return {
    name,
    databaseNames: [column.name],
    ...domainOfColumn(item, dialect),
    nullable: !column.notNull,
    isArray: levels.length > 1,
    innerDimensions: Math.max(levels.length - 2, 0),
    hasDefault: column.hasDefault,
    constantDefault: is(column.default, SQL)
      ? heldDefault(literalOf(column.default), (value) => column.mapFromDriverValue(value))
      : constantOf(column.default),
    generated: isComputed || isSerial || column.onUpdateFn !== undefined,
    isComputed,
    valueType: VALUE_TYPES[item.dataType],
    transformed: item.dataType === 'custom',
    toDatabase: item.dataType === 'custom' ? (value) => column.mapToDriverValue(value) : undefined,
    fromDatabase: item.dataType === 'custom' ? (value) => item.mapFromDriverValue(value) : undefined,
  };
}

/** A column, then the elements of its array, and so on. */
function levelsOf(column: Column): Column[] {
  const { baseColumn } = column as { baseColumn?: Column };
  return baseColumn ? [column, ...levelsOf(baseColumn)] : [column];
}

function literalOf({ queryChunks: [first, ...rest] }: SQL): unknown {
  return rest.length === 0 && is(first, StringChunk) ? literalIn(first.value.join('')) : undefined;
}

function domainOfColumn(column: Column, dialect: Dialect): ColumnDomain {
  const { dataType, enumValues } = column;
  const sql =
    dialect === 'mysql' && column.getSQLType() === 'serial' ? 'bigint unsigned' : column.getSQLType();
  const domain = domainOf({ sql, members: enumValues }, dialect);
  if (domain.type === 'other') return { type: 'other', notation: notationOf(column) };
  // SQLite keeps these in integers, texts and blobs.
  if (dataType === 'boolean') return { type: 'boolean' };
  if (dataType === 'date' && domain.type !== 'day') return { type: 'timestamp' };
  if (isJson(column)) return { type: 'json' };
  if (dataType === 'bigint' && dialect === 'sqlite' && sql !== 'blob')
    return domainOf({ sql: 'bigint' }, dialect);
  if (dataType === 'bigint' && domain.type !== 'integer') {
    const max =
      domain.precision === undefined ? undefined : 10n ** BigInt(domain.precision - (domain.scale ?? 0)) - 1n;
    return { type: 'integer', range: max === undefined ? undefined : { min: -max, max } };
  }
  return dataType === 'string' && domain.type === 'binary'
    ? { ...domain, type: 'text', notation: { kind: 'bytesAsText', length: domain.length } }
    : domain;
}

function notationOf(column: Column): Notation | undefined {
  const { columnType, dataType, dimensions } = column as Column & { dimensions?: number };
  if (dataType === 'string') return { kind: 'literal' };
  if (dataType === 'custom') return undefined;
  if (dimensions !== undefined) return { kind: 'numbers', count: dimensions, areSingle: true };
  const names = columnType.startsWith('PgLine') ? ['a', 'b', 'c'] : ['x', 'y'];
  if (!/^Pg(Line|Point|Geometry)/.test(columnType)) return undefined;
  return dataType === 'array' ? { kind: 'numbers', count: names.length } : { kind: 'figure', names };
}

/** Drizzle counts a point as JSON too. */
function isJson({ columnType }: Column): boolean {
  return /Jsonb?$/.test(columnType);
}
