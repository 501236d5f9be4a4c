import { randomBytes } from 'node:crypto';
import { expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField } from 'nestjs-geda/core';
import { dialect } from '../support/database-server.js';
import { rejectionOf } from '../support/helpers.js';

export function itReportsRefusals({
  repositories,
  repositoryOf,
  refusalOf,
  execute,
  entities,
  where,
  swallowsFailedCommits,
}) {
  async function withConstraint(add, drop, work) {
    await execute(add);
    await work().finally(() => execute(drop));
  }

  it('names the field whose value is taken', async () => {
    const { customers, tags } = repositories();
    for (const [write, path] of [
      [() => customers.patch(2, { name: 'Eve', email: 'zoe@example.com' }), 'email'],
      [() => customers.create({ tenant: 1, name: 'Eve', email: 'zoe@example.com' }), 'email'],
      [() => tags.create({ code: 'gift', label: 'Mine' }), 'code'],
    ] as const)
      expect(await refusalOf(write)).toMatchObject({ code: 'CONFLICT', path, issues: [{ path }] });
  });

  it('names it in the nested item that has it', async () => {
    @Dto(() => entities.Folder)
    class FolderDto {
      @DtoField({ readOnly: true }) id;
      @DtoField() name;
      @DtoField('customer.email') email;
    }
    @Dto(() => entities.Folder)
    class ParentDto {
      @DtoCollection({ dto: () => FolderDto, matchBy: 'id' }) children;
    }
    await execute('UPDATE "folders" SET "customerId" = 2 WHERE "id" = 2');
    await execute('UPDATE "folders" SET "customerId" = 3 WHERE "id" = 5');
    const children = [
      { id: 2, email: 'ada@example.com' },
      { id: 5, email: 'zoe@example.com' },
    ];
    const { path, issues } = await refusalOf(() => repositoryOf(ParentDto).patch(1, { children }));
    expect([path, issues.length]).toEqual(['children[1].email', 1]);
  });

  if (dialect !== 'postgres') return;

  if (!swallowsFailedCommits)
    it('takes a constraint that fails at the commit for a conflict', () =>
      withConstraint(
        'ALTER TABLE "tags" ADD CONSTRAINT "one_label" UNIQUE ("label") DEFERRABLE INITIALLY DEFERRED',
        'ALTER TABLE "tags" DROP CONSTRAINT "one_label"',
        async () => {
          const { tags } = repositories();
          await tags.patch('new', { label: 'Same' });
          expect((await refusalOf(() => tags.patch('gift', { label: 'Same' }))).code).toBe('CONFLICT');
        },
      ));

  it('refuses a value that is too long for its index', () =>
    withConstraint('CREATE INDEX "by_extras" ON "orders" ("extras")', 'DROP INDEX "by_extras"', async () => {
      const extras = { text: randomBytes(3000).toString('hex') };
      expect((await refusalOf(() => repositories().orders.patch(1, { extras }))).code).toBe('INVALID_VALUE');
    }));

  it('refuses a value in where that its column cannot hold', async () => {
    const found = repositories().orders.find({ where: where.hasQuantity('many') });
    expect((await rejectionOf(found)).code).toBe('INVALID_VALUE');
  });
}
