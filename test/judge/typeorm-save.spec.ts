import { DtoSupport } from 'nestjs-geda/core';
import { findOptionsFor, typeOrm } from 'nestjs-geda/typeorm';
import { itIsJudgedByTheRows } from './judge.js';
import { KEYS } from './schema.js';
import { TYPEORM_CAN, openTypeOrm } from './typeorm-entities.js';

itIsJudgedByTheRows("the manual's PATCH on TypeORM is stored right, refused or warned of", {
  can: TYPEORM_CAN,
  savesByItself: true,
  async open(schema) {
    const database = await openTypeOrm(schema);
    const { entities, dataSource } = database;
    let current;
    const orm = typeOrm(dataSource, { currentTransaction: () => current });
    const dtos = new DtoSupport({ orm, synthesizer: schema.variant === 0 ? 'interpreted' : 'compiled' });

    const patch = (dtoClass, key, body) =>
      dataSource.transaction(async (manager) => {
        const books = (current = manager).getRepository(entities[schema.root.name]);
        const where = { [KEYS[schema.root.key][0].name]: key };
        const book = await books.findOneOrFail({ ...findOptionsFor(dtoClass, books), where });
        await books.save(await dtos.assembleEntityAsync(body, book, { dtoClass }));
      });
    return { ...database, patch, warningsFor: (dto) => dtos.verify(dto) };
  },
});
