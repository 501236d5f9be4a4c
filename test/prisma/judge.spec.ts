import { itKeepsTenantsIsolated } from '../judge/isolation.js';
import { itIsJudgedByTheRows } from '../judge/judge.js';
import { itListsAsInMemory } from '../judge/list-property.js';
import { PRISMA } from './judged-models.js';

itIsJudgedByTheRows("the repository's write on Prisma is stored right or refused", PRISMA);

itKeepsTenantsIsolated(
  'one tenant on Prisma learns nothing of another, and changes none of its rows',
  PRISMA,
);

itListsAsInMemory('a list on Prisma is what filtering and sorting in memory gives', PRISMA, {
  'refuses to put the nulls of a missing link where it cannot': [2026, 27],
});
