import { createRequire } from 'node:module';
import pg from 'pg';

let sent = 0;

// All four ORMs reach PostgreSQL through this method, and MikroORM may have a copy of the driver to itself.
const ofMikroOrm = createRequire(import.meta.resolve('@mikro-orm/postgresql'))('pg') as typeof pg;
for (const { prototype } of new Set([pg.Client, ofMikroOrm.Client])) {
  const client = prototype as unknown as { query: (...args: unknown[]) => unknown };
  const { query } = client;
  client.query = function (this: unknown, ...args) {
    sent++;
    return query.apply(this, args);
  };
}

export interface Cost {
  readonly milliseconds: number;
  /** With BEGIN and COMMIT. */
  readonly statements: number;
}

export async function costOf(work: () => Promise<unknown>): Promise<Cost> {
  const [before, start] = [sent, performance.now()];
  await work();
  return { milliseconds: performance.now() - start, statements: sent - before };
}
