import { isDataException } from '../../entity-model/sql-types.js';
import { chainOf } from '../../reflection/error-chain.js';

export type Refusal = 'notUnique' | 'stillReferred' | 'collided' | 'refusedValue' | 'noValue';

/** How each database or ORM says it: by SQLSTATE, by MySQL's or SQL Server's number, or in words. */
const REFUSALS: readonly (readonly [Refusal, readonly unknown[], RegExp])[] = [
  ['notUnique', ['23505', '23P01', 1062, 2601, 2627, 'P2002'], /^(SQLITE_\w+: )?UNIQUE constraint failed/],
  [
    'stillReferred',
    ['23503', '23001', 1451, 1452, 'P2003', 'P2014'],
    /^(SQLITE_\w+: )?FOREIGN KEY constraint failed/,
  ],
  // After a deadlock, MySQL has no savepoint left to roll back to.
  [
    'collided',
    ['40001', '40P01', '55P03', 1213, 1205, 1020, 'P2034'],
    /^The optimistic lock on entity |^SAVEPOINT \w+ does not exist/,
  ],
  [
    'refusedValue',
    ['23514', '54000', 1264, 1265, 1292, 1366, 1406, 3819, 4025, 'P2000', 'P2020'],
    /^(SQLITE_\w+: )?CHECK constraint failed|^(Argument `\w+`: Invalid value provided|Invalid value for argument `\w+`)/m,
  ],
  // A value for a generated column or an identity, which Prisma's schema cannot declare.
  ['refusedValue', ['428C9', 1906, 3105], /cannot (UPDATE|INSERT into) generated column "/],
  // A parameter that the column's character set cannot hold.
  ['refusedValue', [], /^Illegal mix of collations .*COERCIBLE\)/],
  // MikroORM hands the value of a full-text column to a function.
  ['refusedValue', [], /function to_tsvector\(unknown, \w+\) does not exist/],
  [
    'noValue',
    [],
    /violates not-null constraint|NOT NULL constraint failed|Field '.*' doesn't have a default value|Column '.*' cannot be null|Argument `.*` is missing|Null constraint violation|^Value for \S+ is required, /,
  ],
];

/** What the database said. An ORM may put the statement, and so the sender's own text, before its words. */
export function wordsOf(error: unknown): string[] {
  return chainOf(error)
    .filter((link) => !('params' in link && 'cause' in link))
    .map(({ originalMessage, sqlMessage, message }) => String(originalMessage ?? sqlMessage ?? message))
    .map((text) => text.replace(/^.* - (?=SQLITE_|[A-Z ]+ constraint failed)/s, ''));
}

/** Why the database has refused a statement, if that is what an error is about. */
export function refusalIn(error: unknown): Refusal | undefined {
  const codes = chainOf(error).flatMap(({ code, errno, number, originalCode }) => [
    code,
    errno,
    number,
    originalCode,
  ]);
  const has = (known: unknown): boolean => codes.some((code) => String(code) === String(known));
  const messages = wordsOf(error);
  const [refusal] =
    REFUSALS.find(([, known]) => known.some(has)) ??
    REFUSALS.find(([, , words]) => messages.some((text) => words.test(text))) ??
    [];
  return refusal ?? (isDataException(error) ? 'refusedValue' : undefined);
}

export function isCollision(error: unknown): boolean {
  return refusalIn(error) === 'collided';
}
