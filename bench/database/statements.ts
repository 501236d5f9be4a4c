import { createRequire } from 'node:module';
import pg from 'pg';

let [sent, received] = [0, 0];
const watched = new WeakSet<pg.Client>();

// All four ORMs reach PostgreSQL through this method, and MikroORM may have a copy of the driver to itself.
const ofMikroOrm = createRequire(import.meta.resolve('@mikro-orm/postgresql'))('pg') as typeof pg;
for (const { prototype } of new Set([pg.Client, ofMikroOrm.Client])) {
  const client = prototype as unknown as { query: (...args: unknown[]) => unknown };
  const { query } = client;
  client.query = function (this: pg.Client, ...args) {
    sent++;
    if (!watched.has(this)) this.connection.on('dataRow', () => received++);
    watched.add(this);
    return query.apply(this, args);
  };
}

export interface Cost {
  readonly milliseconds: number;
  /** With BEGIN and COMMIT. */
  readonly statements: number;
}

/** `rows` are those that the server has sent. */
export async function costOf(work: () => Promise<unknown>): Promise<Cost & { readonly rows: number }> {
  const [before, rowsBefore, start] = [sent, received, performance.now()];
  await work();
  return { milliseconds: performance.now() - start, statements: sent - before, rows: received - rowsBefore };
}
