import { itIsJudgedByTheRows } from './judge.js';
import { TYPEORM } from './typeorm-entities.js';

itIsJudgedByTheRows("the repository's write on TypeORM is stored right or refused", TYPEORM);
