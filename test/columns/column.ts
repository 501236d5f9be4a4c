import { GedaError } from 'nestjs-geda/core';
import { dialect } from '../support/database-server.js';
import { COLUMN_TYPES, type ColumnType, type OrmName } from './column-types.js';

/** One way in which an ORM declares a type of the table. */
export interface Column extends Omit<ColumnType, 'declared'> {
  /** The property and the column in `specimen`, and the name of the table that has it as its key. */
  name: string;
  title: string;
  type: string;
  options: any;
  isKey: boolean;
  holdsBigInt: boolean;
}

export interface Orm {
  /**
   * Declares `specimen` with an integer `id` and each column, nullable. For each that is a key, it also declares a table
   * of that name with `id`, `note`, and `parent` and `children` through `parentId`. The tables of `invoice-cases.ts`
   * come on top.
   */
  open(columns: Column[]): Promise<{
    plugin: any;
    entities: Record<string, any>;
    kindIs(kind: string): unknown;
    execute(sql: string): Promise<any>;
    sqlOf(work): Promise<string[]>;
    close(): Promise<unknown>;
  }>;
  /** Further options, with each of which the ORM can declare the same type. */
  variantsOf?(column: Pick<Column, 'type' | 'options'>): object[];
  /** Whether this version of the ORM has the type. */
  declares?(column: Column): boolean;
  /** The names of all the types that the ORM has for this database, and of those that a column uses. */
  allTypes(): string[];
  typesOf(column: Column): string[];
}

export function columnsOf(orm: OrmName, { variantsOf }: Orm): Column[] {
  const all = COLUMN_TYPES[dialect].flatMap(({ declared, ...row }) =>
    [declared[orm] ?? []]
      .flat()
      .flatMap((it) => (typeof it === 'string' ? it.split(' | ').map((type) => ({ type })) : it))
      .flatMap((it) => [
        it,
        ...(variantsOf?.({ type: it.type, options: { ...row.options, ...it } }) ?? []).map((more) => ({
          ...it,
          ...more,
        })),
      ])
      .map(({ type, ...own }) => ({
        ...row,
        type,
        title: `${[type, ...Object.values(own).filter((it) => typeof it === 'string')].join(' ')} on ${row.sql}`,
        options: { ...row.options, ...own },
        holdsBigInt: (own as any).mode === 'bigint' || type.startsWith('BigInt'),
        isKey: !row.noKey && !(own as any).noKey && !row.values.noKey,
      })),
  );
  return all.map((column, at) => ({ ...column, name: `c${at}` }));
}

/** JSON cannot carry a BigInt, so the manual has such a field converted. */
export const bindingOf = ({ holdsBigInt, sql }: Column): any =>
  holdsBigInt ? { types: [String, BigInt], ...(sql.endsWith('[]') && { each: true }) } : {};

/** The code of a call's error, or what else has come of it. */
export const outcomeOf = (call) =>
  call.then(
    () => 'accepted',
    (error) => (error instanceof GedaError ? error.code : error.message),
  );
