import { DtoSupport } from 'nestjs-geda/core';
import { typeOrm } from 'nestjs-geda/typeorm';
import { itIsJudgedByTheRows, patchThrough } from './judge.js';
import { openTypeOrm, TYPEORM_CAN } from './typeorm-entities.js';

itIsJudgedByTheRows("the repository's PATCH on TypeORM is stored right or refused", {
  can: TYPEORM_CAN,
  async open(schema) {
    const database = await openTypeOrm(schema);
    return { ...database, patch: patchThrough(new DtoSupport({ orm: typeOrm(database.dataSource) })) };
  },
});
