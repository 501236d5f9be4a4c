import { DtoSupport } from 'nestjs-geda/core';
import { prismaOrm } from 'nestjs-geda/prisma';
import { itIsJudgedByTheRows, patchThrough } from '../judge/judge.js';
import { plainTables } from '../judge/plain-tables.js';
import { foreignKeyOf } from '../judge/schema.js';
import { native, openPrisma } from './database.js';

const TYPES = {
  int: ['Int'],
  text: ['String', 'VarChar(40)'],
  decimal: ['Decimal', 'Decimal(10, 2)'],
  day: ['DateTime', 'Date'],
  json: ['Json'],
};

function modelFor({ name, key, serial, columns, links, lists, joined }) {
  const namesOf = (of, part = 'name') => `[${of.map((it) => it[part])}]`;
  const fields = columns.map((column, at) => {
    const [type, sql] = TYPES[column.type];
    const given = column.initial ?? column.default;
    const usual =
      serial && at === 0 ? 'autoincrement()' : column.type === 'text' ? JSON.stringify(given) : given;
    return `${column.name} ${type}${column.required ? '' : '?'} ${usual ? `@default(${usual})` : ''} ${sql ? native(sql) : ''}`;
  });
  const lines = [
    ...fields,
    ...links.map((link) => {
      const columns = `fields: ${namesOf(foreignKeyOf(link))}, references: ${namesOf(foreignKeyOf(link), 'pointsAt')}`;
      return `${link.name} ${link.target.name}${link.nullable ? '?' : ''} @relation("${link.id}", ${columns})`;
    }),
    ...lists.map(
      ({ list, id, from, exclusive }) =>
        `${list?.name ?? `of_${id}`} ${from}${exclusive ? '?' : '[]'} @relation("${id}")`,
    ),
    ...(joined ? [`${joined.join(' ')}[] @relation("tags")`] : []),
    `@@id(${namesOf(key)})`,
    ...links.filter(({ exclusive }) => exclusive).map((link) => `@@unique(${namesOf(foreignKeyOf(link))})`),
  ];
  return `model ${name} {\n${lines.join('\n')}\n}`;
}

itIsJudgedByTheRows("the repository's PATCH on Prisma is stored right or refused", {
  can: { onlyPlainRows: true, hideJoinTables: true },
  // Each schema takes a run of `prisma generate`.
  cases: 100,
  async open(schema) {
    const database = await openPrisma(plainTables(schema).map(modelFor).join('\n'));
    const { prisma, models } = database;
    return {
      ...database,
      entities: models,
      patch: patchThrough(new DtoSupport({ orm: prismaOrm(prisma, models) })),
    };
  },
});
