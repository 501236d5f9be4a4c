import type { Leeway } from '../connection/connection.js';
import { attempt, mayPassLater } from './attempt.js';
import type { RowInTheWay } from './rows-in-the-way.js';
import type { RowsAside, RowValues } from './set-aside.js';

/** One or more statements of a write. */
export interface Step {
  /** Set for the update or the deletion of a row that others may be waiting for. */
  readonly row?: RowInTheWay | undefined;
  /** Whether the steps that it cannot do without have run. */
  isReady?(): boolean;
  run(toPutBack: RowValues): Promise<void>;
}

/** A write that needs more tries than this for each of its steps is taken for impossible. */
const TRIES_PER_STEP = 50;

/**
 * Runs steps in whatever order the database takes. Each that it refuses is put off, and where all are, the rows step
 * aside. Throws the last refusal of those that remain.
 */
export async function runInAnyOrder(steps: readonly Step[], leeway: Leeway, aside: RowsAside): Promise<void> {
  const left = new Set(steps);
  const refusals = new Map<Step, unknown>();
  let tries = steps.length * TRIES_PER_STEP;

  async function pass(order: readonly Step[]): Promise<void> {
    for (const step of order) {
      if (step.isReady?.() === false || tries-- <= 0) continue;
      const refusal = await attempt(leeway, () => step.run(aside.toPutBack(step.row)));
      if (refusal === undefined) left.delete(step);
      else if (mayPassLater(refusal.error)) refusals.set(step, refusal.error);
      else throw refusal.error;
    }
  }

  while (left.size > 0) {
    const count = left.size;
    // Rows that each move up by one pass in one of the two directions.
    await pass([...left]);
    await pass([...left].reverse());
    if (left.size <= count / 2) continue;
    const rows = [...left].flatMap(({ row }) => row ?? []);
    if (tries > 0 && ((await aside.moveWanted(rows)) || left.size < count || (await aside.moveOthers(rows))))
      continue;
    throw refusals.get([...left].findLast((step) => refusals.has(step)) as Step);
  }
}
