import { DRIZZLE } from './drizzle-tables.js';
import { itKeepsTenantsIsolated } from './isolation.js';
import { itIsJudgedByTheRows } from './judge.js';
import { itListsAsInMemory } from './list-property.js';

itIsJudgedByTheRows("the repository's write on Drizzle is stored right or refused", DRIZZLE);

itKeepsTenantsIsolated(
  'one tenant on Drizzle learns nothing of another, and changes none of its rows',
  DRIZZLE,
);

itListsAsInMemory('a list on Drizzle is what filtering and sorting in memory gives', DRIZZLE, {
  'filters a projection without the items whose link is hidden': [2026, 1050],
  'filters ids without a soft-deleted row that the read leaves out': [2026, 2725],
});
