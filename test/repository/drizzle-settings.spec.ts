import { Cache } from 'drizzle-orm/cache/core';
import { core } from '../orm/drizzle-database.js';
import { embedded } from '../support/database-server.js';
import { DRIZZLE_SHOP } from './drizzle-shop.js';
import { describeSettings } from './suite.js';

/** Keeps every result for good, as a cache does of which another process's write does not tell. */
class LastingCache extends Cache {
  private readonly results = new Map();

  strategy = () => 'all' as const;
  get = async (key) => this.results.get(key);
  put = async (key, result) => void this.results.set(key, result);
  onMutate = async () => undefined;
}

describeSettings('Drizzle', DRIZZLE_SHOP, {
  'a cache for all queries': { cache: new LastingCache() },
  'names by a casing': { casing: 'camelCase' },
  'a replica': embedded !== 'sqljs' && { adapt: (db) => core.withReplicas(db, [db]) },
});
