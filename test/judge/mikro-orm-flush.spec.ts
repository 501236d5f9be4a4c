import { RequestContext } from '@mikro-orm/core';
import { DtoSupport } from 'nestjs-geda/core';
import { findOptionsFor, mikroOrm } from 'nestjs-geda/mikro-orm';
import { itIsJudgedByTheRows } from './judge.js';
import { MIKRO_ORM_CAN, openMikroOrm } from './mikro-orm-entities.js';

itIsJudgedByTheRows("the manual's PATCH on MikroORM is stored right, refused or warned of", {
  can: MIKRO_ORM_CAN,
  savesByItself: true,
  async open(schema) {
    const database = await openMikroOrm(schema);
    const { entities } = database;
    const { em } = database.orm;
    const dtos = new DtoSupport({
      orm: mikroOrm(em),
      synthesizer: schema.variant === 0 ? 'interpreted' : 'compiled',
    });

    const patch = (dtoClass, key, body) =>
      RequestContext.create(em, async () => {
        const books = em.getRepository(entities[schema.root.name]);
        const book = await books.findOneOrFail(key, findOptionsFor(dtoClass, books));
        try {
          await dtos.assembleEntityAsync(body, book, { dtoClass });
        } finally {
          // After a failed write too, since the request may go on to flush other work.
          await em.flush();
        }
      });
    return { ...database, patch, warningsFor: (dto) => dtos.verify(dto) };
  },
});
