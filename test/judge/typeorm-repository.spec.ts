import { itKeepsTenantsIsolated } from './isolation.js';
import { itIsJudgedByTheRows } from './judge.js';
import { itListsAsInMemory } from './list-property.js';
import { TYPEORM } from './typeorm-entities.js';

itIsJudgedByTheRows("the repository's write on TypeORM is stored right or refused", TYPEORM);

itKeepsTenantsIsolated(
  'one tenant on TypeORM learns nothing of another, and changes none of its rows',
  TYPEORM,
);

itListsAsInMemory('a list on TypeORM is what filtering and sorting in memory gives', TYPEORM);
