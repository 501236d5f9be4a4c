import { itIsJudgedByTheRows } from '../judge/judge.js';
import { PRISMA } from './judged-models.js';

itIsJudgedByTheRows("the repository's write on Prisma is stored right or refused", PRISMA);
