import { embedded } from '../support/database-server.js';
import { MIKRO_ORM_SHOP } from './mikro-orm-shop.js';
import { describeSettings } from './suite.js';

describeSettings('MikroORM', MIKRO_ORM_SHOP, {
  'a cache for all queries': { resultCache: { global: 600_000 } },
  'no identity map': { disableIdentityMap: true },
  'no transactions of its own': { disableTransactions: true, implicitTransactions: false },
  'joined relations that inherit conditions': { loadStrategy: 'joined', populateWhere: 'infer' },
  'a flush before each query': { flushMode: 'always', persistOnCreate: false, populateAfterFlush: false },
  'no batches': { useBatchInserts: false, useBatchUpdates: false },
  'constructors on a load': { forceEntityConstructor: true, effects: { loadsWholeRows: true } },
  'undefined for null': {
    forceUndefined: true,
    ignoreUndefinedInQuery: true,
    effects: { readNull: undefined },
  },
  'a replica': !embedded && { byUrl: (clientUrl) => ({ replicas: [{ name: 'replica', clientUrl }] }) },
});
