import { describeSettings } from '../repository/suite.js';
import { PRISMA_SHOP } from './shop.js';

describeSettings('Prisma', PRISMA_SHOP, {
  'an extension of every query': {
    extension: { query: { $allOperations: ({ args, query }) => query(args) } },
  },
  'fields that queries omit': { omit: { order: { note: true, version: true }, customer: { name: true } } },
  'limits for its transactions': { transactionOptions: { maxWait: 30_000, timeout: 30_000 } },
});
