import type { Leeway } from '../connection/connection.js';
import { isCollision, refusalIn } from '../connection/database-errors.js';

/** Runs some work in a savepoint. Gives the error with which the database has refused it, if it has. */
export async function attempt(
  { savepoint }: Leeway,
  work: () => Promise<void>,
): Promise<{ readonly error: unknown } | undefined> {
  try {
    return void (await savepoint(work));
  } catch (error) {
    if (refusalIn(error) === undefined || isCollision(error)) throw error;
    return { error };
  }
}

/** Whether another order of statements might have been taken. */
export function mayPassLater(error: unknown): boolean {
  const refusal = refusalIn(error);
  return refusal === 'notUnique' || refusal === 'stillReferred';
}
