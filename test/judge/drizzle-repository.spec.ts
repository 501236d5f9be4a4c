import { DRIZZLE } from './drizzle-tables.js';
import { itIsJudgedByTheRows } from './judge.js';

itIsJudgedByTheRows("the repository's write on Drizzle is stored right or refused", DRIZZLE);
