import { expect } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoReference, DtoRepository, schemaOf } from 'nestjs-geda/core';
import { writesIn } from '../support/database-server.js';
import { json } from '../support/helpers.js';
import { verdictOf } from '../support/schemas.js';
import { bindingOf, type Column, outcomeOf } from './column.js';

/** A route has a key as text, unless it is bytes. */
const inRoute = ({ id }) => (ArrayBuffer.isView(id) ? id : String(json(id)));

/** Finds, links and matches rows by a key of one type. */
export async function expectToServeAsKey(column: Column, { support, entities, execute, sqlOf }) {
  const { name, sql, values } = column;
  @Dto(() => entities[name])
  class ChildDto {
    @DtoField(bindingOf(column)) id;
    @DtoField() note;
  }
  @Dto(() => entities[name])
  class NodeDto extends ChildDto {
    @DtoReference({ value: 'parent', ...bindingOf(column) }) parentId;
    @DtoCollection({ dto: () => ChildDto, matchBy: 'id' }) children;
  }
  const nodes = new DtoRepository<any>(support, NodeDto);
  const [[first], [second]] = values.samples;
  await execute(`CREATE TABLE ${name} (id ${sql} PRIMARY KEY, note text, "parentId" ${sql} NULL)`);

  const made = await nodes.create({ id: first, note: 'a' });
  const child = json(await nodes.create({ id: second, note: 'b', parentId: json(made).id }));
  const key = inRoute(made);
  const answer = await nodes.get(key);
  const parent = json(answer);
  expect([parent.children, child.parentId]).toEqual([[{ id: child.id, note: 'b' }], parent.id]);
  expect(verdictOf(schemaOf(support, NodeDto, 'response'), answer).faults).toBeUndefined();
  expect(writesIn(await sqlOf(() => nodes.replace(key, parent)))).toEqual([]);
  await nodes.patch(key, { note: 'c', children: [{ id: child.id, note: 'd' }] });
  expect((await execute(`SELECT note FROM ${name} ORDER BY note`)).map(({ note }) => note)).toEqual([
    'c',
    'd',
  ]);

  for (const value of [...values.wrong.filter((it) => typeof it === 'string'), 'no such key']) {
    const found = await outcomeOf(nodes.get(value));
    const linked = await outcomeOf(nodes.patch(key, { parentId: value }));
    expect(`${value}: ${found}, ${linked}`).toMatch(/: (NO_ROW|INVALID_VALUE), (NOT_FOUND|INVALID_VALUE)$/);
  }
}
