// How many keys one query may carry.

/** SQLite takes 32,766 parameters, and PostgreSQL and MySQL 65,535. This leaves room for a few more. */
export const MOST_PARAMETERS = 30_000;

/** Under the limits of Oracle, SQL Server and old SQLite, and under the 999 that Prisma allows on SQLite. */
export const FEW_PARAMETERS = 900;

/** Composite keys are joined by OR, and SQLite nests 1,000 conditions at most. */
export const COMPOSITE_CHUNK = 400;
