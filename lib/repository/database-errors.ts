import { isDataException } from '../entity-model/sql-types.js';
import { GedaError } from '../errors/geda.error.js';
import { ormErrors } from '../errors/orm-messages.js';
import { rowFailures } from '../errors/row-messages.js';
import { toGedaError, type TransferFailure } from '../errors/transfer-failure.js';
import type { RowChanges } from '../orm/changes/row-changes.js';
import { unfilledMembers } from '../orm/changes/row-rules.js';
import type { Fields } from '../reflection/classes.js';
import { isObject } from '../reflection/values.js';

/** How each database or ORM says it: by SQLSTATE, by MySQL's or SQL Server's number, or in words. */
const KINDS: readonly (readonly [(cause: unknown) => TransferFailure, readonly unknown[], RegExp])[] = [
  [
    rowFailures.notUnique,
    ['23505', '23P01', 1062, 2601, 2627, 'P2002'],
    /^(SQLITE_\w+: )?UNIQUE constraint failed/,
  ],
  [
    rowFailures.stillReferred,
    ['23503', '23001', 1451, 1452, 'P2003', 'P2014'],
    /^(SQLITE_\w+: )?FOREIGN KEY constraint failed/,
  ],
  [rowFailures.collided, ['40001', '40P01', 1213, 1020, 'P2034'], /^The optimistic lock on entity /],
  [
    rowFailures.refusedValue,
    ['23514', 1264, 1265, 1292, 1366, 1406, 3819, 4025, 'P2000', 'P2020'],
    /^(SQLITE_\w+: )?CHECK constraint failed/,
  ],
];

/** How the databases, Prisma and MikroORM say that a column has no value. A listener's own error is none of these. */
const NO_VALUE = [
  /violates not-null constraint|NOT NULL constraint failed/,
  /Field '.*' doesn't have a default value|Column '.*' cannot be null/,
  /Argument `.*` is missing|Null constraint violation/,
  /^Value for \S+ is required, /,
];

/** What to throw for a failed save. */
export function errorFor(error: unknown, { rows }: RowChanges, dto: string): unknown {
  const failure = failureFor(error);
  if (failure !== undefined) return toGedaError(failure, true);
  const unfilled = [...rows.values()].flatMap((row) =>
    row.stored
      ? []
      : unfilledMembers(row)
          .filter(({ property }) => property.kind !== 'relation' || !property.foreignKeyColumns)
          .map(({ path }) => `${row.model.name}.${path}`),
  );
  const isForUnfilled =
    unfilled.length > 0 &&
    chainOf(error).some(({ message }) => NO_VALUE.some((words) => words.test(String(message))));
  return isForUnfilled
    ? Object.assign(ormErrors.unfilledColumns(dto, [...new Set(unfilled)]), { cause: error })
    : error;
}

/** An error of an ORM, and those that it wraps. */
function chainOf(error: unknown): Fields[] {
  const chain: Fields[] = [];
  let link = error;
  while (isObject(link) && !chain.includes(link)) {
    chain.push(link);
    link = link.driverError ?? link.cause ?? (link.meta as Fields | undefined)?.driverAdapterError;
  }
  return chain;
}

/** The failure that an error of the database stands for, if it is the doing of whoever sent the body. */
function failureFor(error: unknown): TransferFailure | undefined {
  if (error instanceof GedaError) return undefined;
  const chain = chainOf(error);
  const codes = chain.flatMap(({ code, errno, number, originalCode }) => [code, errno, number, originalCode]);
  // An ORM may put the statement, and so the sender's own text, before the database's words.
  const messages = chain.map(({ message }) =>
    String(message).replace(/^.* - (?=SQLITE_|[A-Z ]+ constraint failed)/s, ''),
  );
  const kind = KINDS.find(
    ([, known, words]) =>
      codes.some((code) => known.includes(code)) || messages.some((text) => words.test(text)),
  );
  if (kind !== undefined) return kind[0](error);
  return codes.some(isDataException) ? rowFailures.refusedValue(error) : undefined;
}
