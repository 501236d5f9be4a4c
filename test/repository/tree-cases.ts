import { expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoReference, DtoRepository } from 'nestjs-geda/core';
import { json, rejectionOf } from '../support/helpers.js';

export function itKeepsTreesWhole({ repositories, rows, allRows, execute, sqlOf, entities, FolderDto }) {
  @Dto(() => entities.Folder)
  class TopDto {
    @DtoField() name;
    @DtoCollection({ value: 'children', dto: () => FolderDto, matchBy: 'id' }) folders;
  }
  const tops = () => new DtoRepository<any>(repositories().support, TopDto);

  it.each([0, 1, 2])(
    'changes nothing when a tree that was cut off at depth %i is sent back',
    async (depth) => {
      const before = await allRows();
      for (const repository of [repositories().folders, tops()])
        await repository.replace(1, json(await repository.get(1, { depth })), { depth });
      expect(await allRows()).toEqual(before);
    },
  );

  it('empties a list that a PUT leaves out within the depth', async () => {
    await repositories().folders.replace(2, { name: 'a' });
    expect(await rows('folders', 'id', '"parentId" IS NULL')).toEqual([[1], [3]]);
  });

  it('reads to the depth where the recursion starts below the top, in each row', async () => {
    const outline = ({ name, children }) => (children ? `${name}(${children.map(outline)})` : name);
    const outlines = async (depth) =>
      (await tops().find({ depth, take: 2 })).items.map(({ folders }) => folders.map(outline).join());
    expect([await outlines(0), await outlines(1), await outlines(5)]).toEqual([
      ['a,d', 'b'],
      ['a(b),d()', 'b(c)'],
      ['a(b(c())),d()', 'b(c())'],
    ]);
  });

  it('refuses a depth at which a DTO that leads up and down would fill the heap', async () => {
    @Dto(() => entities.Folder)
    class NodeDto {
      @DtoField({ dto: () => NodeDto, readOnly: true }) parent;
      @DtoCollection({ dto: () => NodeDto, readOnly: true }) children;
    }
    const { support } = repositories({ limits: { maxItems: 100 } });
    const nodes = new DtoRepository<any>(support, NodeDto);
    expect((await nodes.get(1, { depth: 3 })).children[0].parent.children).toHaveLength(2);
    for (const depth of [9, 20])
      expect(await rejectionOf(nodes.get(1, { depth }))).toMatchObject({
        code: 'LIMIT_EXCEEDED',
        path: 'depth',
      });
  });

  it('reads a tree of 100 levels with a query for each', async () => {
    const chain = Array.from({ length: 100 }, (_, at) => `(${at + 6}, ${at + 5}, 'deep')`);
    await execute(`INSERT INTO "folders" ("id", "parentId", "name") VALUES ${chain}`);
    let node;
    const statements = await sqlOf(async () => (node = await repositories().folders.get(5, { depth: 200 })));
    while (node.children.length > 0) [node] = node.children;
    expect([node.id, statements.filter((sql) => /select/i.test(sql)).length]).toEqual([105, 102]);
  });

  it('moves a node with its children up into the list of the roots', async () => {
    await tops().patch(1, {
      folders: [{ id: 2, children: [] }, { id: 5 }, { id: 3, children: [{ id: 4 }] }],
    });
    expect(await rows('folders', 'id parentId', '"id" IN (3, 4)')).toEqual([
      [3, 1],
      [4, 3],
    ]);
  });

  it("keeps a child that is in its parent's list, whatever its own field for the parent says", async () => {
    @Dto(() => entities.Folder)
    class ChildDto {
      @DtoField({ readOnly: true }) id;
      @DtoReference('parent') parentId;
    }
    @Dto(() => entities.Folder)
    class ParentDto {
      @DtoCollection({ dto: () => ChildDto, matchBy: 'id' }) children;
    }
    const parents = new DtoRepository<any>(repositories().support, ParentDto);
    const before = await allRows();
    const refusal = await rejectionOf(parents.patch(1, { children: [{ id: 2 }, { id: 5, parentId: 4 }] }));
    expect([refusal.code, refusal.path]).toEqual(['INVALID_VALUE', 'children[1].parentId']);
    await parents.replace(1, { children: [{ id: 2 }, { id: 5 }] });
    expect(await allRows()).toEqual(before);
  });
}
