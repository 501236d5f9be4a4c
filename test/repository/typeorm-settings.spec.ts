import { dialect, embedded } from '../support/database-server.js';
import { describeSettings } from './suite.js';
import { TYPEORM_SHOP } from './typeorm-shop.js';

const everyEvent = Object.fromEntries(
  ['afterLoad', 'beforeInsert', 'beforeUpdate', 'afterUpdate', 'beforeRemove'].map((name) => [
    name,
    () => undefined,
  ]),
);

describeSettings('TypeORM', TYPEORM_SHOP, {
  'a cache for all queries': {
    cache: { alwaysEnabled: true, duration: 600_000 },
    prepare: (dataSource) => dataSource.queryResultCache.synchronize(),
  },
  'relations by separate queries': { relationLoadStrategy: 'query' },
  'no constructors on a load': { entitySkipConstructor: true },
  'isolated and strict conditions': {
    isolateWhereStatements: true,
    invalidWhereValuesBehavior: { null: 'throw', undefined: 'throw' },
  },
  'a subscriber to every entity': {
    prepare: ({ subscribers }) => subscribers.push(everyEvent),
    effects: { loadsWholeRows: true, loadsAllForWrites: true },
  },
  'a replica': !embedded && { byUrl: (url) => ({ replication: { master: { url }, slaves: [{ url }] } }) },
  'wide numbers as numbers': dialect === 'mariadb' && {
    supportBigNumbers: false,
    bigNumberStrings: false,
    dateStrings: true,
  },
});
