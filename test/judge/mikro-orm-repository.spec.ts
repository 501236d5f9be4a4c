import { DtoSupport } from 'nestjs-geda/core';
import { mikroOrm } from 'nestjs-geda/mikro-orm';
import { itIsJudgedByTheRows, patchThrough } from './judge.js';
import { MIKRO_ORM_CAN, openMikroOrm } from './mikro-orm-entities.js';

itIsJudgedByTheRows("the repository's PATCH on MikroORM is stored right or refused", {
  can: MIKRO_ORM_CAN,
  async open(schema) {
    const database = await openMikroOrm(schema);
    return { ...database, patch: patchThrough(new DtoSupport({ orm: mikroOrm(database.orm.em) })) };
  },
});
