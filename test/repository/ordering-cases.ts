import { expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoMap, DtoReference } from 'nestjs-geda/core';
import { writesIn } from '../support/database-server.js';
import { withCompanies } from './companies.js';

/** A body whose final rows are valid is stored, whatever lies on the way. */
export function itFindsAnOrder(shop) {
  const { rows, entities, execute, sqlOf } = shop;
  const { SiteDto, CompanyDto, edit, refusalOf } = withCompanies(shop);
  @Dto(() => entities.Company)
  class SitesDto {
    @DtoCollection({ dto: () => SiteDto, matchBy: 'id' }) sites;
  }
  const editSites = (change) => edit(SitesDto, ({ sites }) => change(sites));
  const stored = (columns) => rows('sites', columns, '"companyId" = 1');
  const inOrder = async (column) => (await stored(`position ${column}`)).map(([, value]) => value);
  const renumber = (sites) => sites.forEach((site, at) => (site.position = at));
  const swap = (name, one, other) => ([one[name], other[name]] = [other[name], one[name]]);
  const NEW = { code: 'SVG', name: 'Stavanger', managerId: 4 };

  it('puts a new item first, and moves no row aside for that', async () => {
    const sql = await sqlOf(() => editSites((sites) => (sites.unshift({ ...NEW }), renumber(sites))));
    expect(await stored('position code')).toEqual(['SVG', 'OSL', 'BGO', 'TRD'].map((code, at) => [at, code]));
    expect(writesIn(sql).length).toBeLessThan(16);
  });

  it.each([
    ['reverses the list', (sites) => sites.reverse(), ['TRD', 'BGO', 'OSL']],
    ['rotates it', (sites) => sites.push(sites.shift()), ['BGO', 'TRD', 'OSL']],
    [
      'drops the second, and turns the others',
      (sites) => (sites.splice(1, 1), sites.reverse()),
      ['TRD', 'OSL'],
    ],
  ])('%s under a unique position', async (_name, change, codes) => {
    await editSites((sites) => (change(sites), renumber(sites)));
    expect(await stored('position code')).toEqual(codes.map((code, at) => [at, code]));
  });

  it('swaps a code that a check constrains, a required link, and both with the position', async () => {
    await editSites(([oslo, bergen]) => swap('code', oslo, bergen));
    expect(await inOrder('code')).toEqual(['BGO', 'OSL', 'TRD']);
    await editSites(([oslo, bergen]) => swap('managerId', oslo, bergen));
    expect(await inOrder('managerId')).toEqual([2, 1, 3]);
    await editSites(([oslo, , last]) =>
      ['code', 'managerId', 'position'].forEach((it) => swap(it, oslo, last)),
    );
    expect(await stored('id position code managerId name')).toEqual([
      [1, 2, 'TRD', 3, 'Oslo'],
      [2, 1, 'OSL', 1, 'Bergen'],
      [3, 0, 'BGO', 2, 'Trondheim'],
    ]);
  });

  it('swaps links where no other row could be pointed at, by way of another parent', async () => {
    await execute('DELETE FROM "customers" WHERE "id" > 3');
    await editSites(([, bergen, last]) => swap('managerId', bergen, last));
    expect(await stored('id position managerId')).toEqual([
      [1, 0, 1],
      [2, 1, 3],
      [3, 2, 2],
    ]);
  });

  it('moves a flag under a partial index to an earlier row, and to a new one', async () => {
    const flagships = async () => (await rows('sites', 'code', '"flagship"')).flat();
    await editSites(([oslo, , last]) => swap('flagship', oslo, last));
    expect(await flagships()).toEqual(['OSL']);
    await editSites(
      (sites) => ((sites[0].flagship = false), sites.push({ ...NEW, position: 3, flagship: true })),
    );
    expect(await flagships()).toEqual(['SVG']);
  });

  it('deletes the row that the parent points at, while a new one takes its values', async () => {
    const beforeSave = (company) =>
      void (company.main = [...company.sites].find(({ id }) => id === undefined));
    const renew = ({ sites }) => (sites[0] = { ...sites[0], id: undefined, name: 'Christiania' });
    await edit(SitesDto, renew, 'patch', { needs: ['main', 'sites'], beforeSave });
    const [[, id]] = await stored('position id');
    expect(await inOrder('name')).toEqual(['Christiania', 'Bergen', 'Trondheim']);
    expect(await rows('companies', 'mainId', '"id" = 1')).toEqual([[id]]);
  });

  it('deletes it while the parent turns to a row that takes its values', async () => {
    @Dto(() => entities.Company)
    class LinkedDto extends SitesDto {
      @DtoReference('main') mainId;
    }
    await edit(LinkedDto, (body) => ((body.mainId = 2), body.sites.shift(), renumber(body.sites)));
    expect(await stored('position id')).toEqual([
      [0, 2],
      [1, 3],
    ]);
    expect(await rows('companies', 'mainId', '"id" = 1')).toEqual([[2]]);
  });

  it('names the value that is really taken, beside a swap, and changes no row', async () => {
    const change = ({ sites }) => (swap('position', sites[0], sites[1]), (sites[2].code = 'TOS'));
    const { code, path } = await refusalOf(() => edit(CompanyDto, change));
    expect([code, path]).toEqual(['CONFLICT', 'sites[2].code']);
  });

  it("lets two such writes run at once in a caller's transaction", async () => {
    await execute(
      `INSERT INTO "sites" ("id", "companyId", "position", "code", "managerId") VALUES (5, 2, 1, 'BOO', 2)`,
    );
    const companies = shop.repositoryOf(SitesDto);
    const turned = (...ids) => ({ sites: ids.map((id, position) => ({ id, position })) });
    await shop.transaction((transaction) =>
      Promise.all([
        companies.patch(1, turned(3, 2, 1), { transaction }),
        companies.patch(2, turned(5, 4), { transaction }),
      ]),
    );
    expect((await rows('sites', 'id position')).map(([, position]) => position)).toEqual([2, 1, 0, 1, 0]);
  });

  it('raises the version once, and tells of no value on the way', async () => {
    let changes;
    const lines = [2, 1].map((productId, at) => ({ id: at + 1, productId }));
    const { version } = await shop
      .repositories()
      .orders.patch(1, { lines }, { onChanges: (all) => (changes = all) });
    expect(await rows('items', 'id productId cost', '"orderId" = 1')).toEqual([
      [1, 2, 70],
      [2, 1, 80],
    ]);
    expect([version, changes.length]).toEqual([2, 2]);
  });

  @Dto(() => entities.Page)
  class PageDto {
    @DtoField() lang;
    @DtoField() title;
  }
  @Dto(() => entities.Draft)
  class DraftDto {
    @DtoField({ readOnly: true }) token;
    @DtoField() lang;
  }
  @Dto(() => entities.Company)
  class PagesDto {
    @DtoCollection({ dto: () => PageDto, matchBy: 'lang' }) pages;
    @DtoCollection({ dto: () => DraftDto, matchBy: ['token', 'lang'] }) drafts;
  }

  it('adds items whose key has a constant default, or is partly generated', async () => {
    const pages = [{ lang: 'de', title: 'Über uns' }, { title: 'About' }];
    await edit(PagesDto, (body) => (body.pages.push(...pages), body.drafts.push({ lang: 'de' })));
    expect(await rows('pages', 'lang title')).toEqual([
      ['de', 'Über uns'],
      ['en', 'About'],
      ['nb', 'Om oss'],
    ]);
    expect(await rows('drafts', 'lang token')).toEqual([['de', expect.stringMatching(/^[\w-]{36}$/)]]);

    const gone = { token: 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', lang: 'de' };
    expect((await refusalOf(() => edit(PagesDto, ({ drafts }) => drafts.push(gone)))).code).toBe(
      'UNKNOWN_KEY',
    );
  });

  it('refuses an item that leaves its key to a default which a softly removed row has', async () => {
    const put = (...pages) => shop.repositoryOf(PagesDto).patch(1, { pages });
    await put({ title: 'A' });
    await put();
    expect((await refusalOf(() => put({ title: 'B' }))).code).toBe('CONFLICT');
    await put({ lang: 'en', title: 'C' });
    expect(await rows('pages', 'lang title', '"deletedAt" IS NULL')).toEqual([['en', 'C']]);
  });

  it('gives a link of a removed row to another, with no row left to link to meanwhile', async () => {
    await execute(`INSERT INTO "sites" ("id", "companyId", "position", "code", "managerId") VALUES
      (5, 1, 3, 'DDD', 4), (6, 1, 4, 'EEE', 5)`);
    const sites = [
      { id: 1, position: 3, managerId: 3 },
      { id: 6, position: 0, managerId: 1 },
      { position: 2, code: 'BGO', managerId: 2, flagship: true },
    ];
    await shop.repositoryOf(SitesDto).patch(1, { sites });
    expect(await stored('position code managerId')).toEqual([
      [0, 'EEE', 1],
      [2, 'BGO', 2],
      [3, 'OSL', 3],
    ]);
  });

  @Dto(() => entities.Company)
  class PageMapDto {
    @DtoMap({ dto: () => PageDto, entityCollectionMapKey: 'lang' }) pages;
  }
  it.each([
    ['list', PagesDto, [], [{ lang: 'nb', title: 'Om Acme' }]],
    ['map', PageMapDto, {}, { nb: { title: 'Om Acme' } }],
  ])(
    'brings back a member of a %s that was removed softly, with its other columns',
    async (_name, dto, none, pages) => {
      const companies = shop.repositoryOf(dto);
      await companies.patch(1, { pages: none });
      expect(await rows('pages', 'lang', '"deletedAt" IS NOT NULL')).toEqual([['nb']]);
      const answer = await companies.patch(1, { pages });
      expect(JSON.stringify(answer.pages)).toContain('{"lang":"nb","title":"Om Acme"}');
      expect(await rows('pages', 'title views deletedAt')).toEqual([['Om Acme', 7, null]]);
    },
  );
}
