import { DtoSupport } from 'nestjs-geda/core';
import { mikroOrm } from 'nestjs-geda/mikro-orm';
import { itIsJudgedByTheRows, patchThrough } from './judge.js';
import { MIKRO_ORM_CAN, openMikroOrm } from './mikro-orm-entities.js';

itIsJudgedByTheRows("the repository's PATCH on MikroORM is stored right or refused", {
  can: MIKRO_ORM_CAN,
  rareCases: {
    'shows the key of a hidden row that an eager relation links to': [2026, 5540],
    'cuts the link to a hidden row beside a joined relation': [2026, 11_346],
    'writes no reference whose lazy column comes with its fetch': [2026, 10_788],
    'writes no loaded row that is fetched again': [2026, 10_792],
    'keeps an edit to a row that is then fetched as a reference': [2026, 13_036],
  },
  async open(schema) {
    const database = await openMikroOrm(schema);
    return { ...database, patch: patchThrough(new DtoSupport({ orm: mikroOrm(database.orm.em) })) };
  },
});
