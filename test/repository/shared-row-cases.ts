import { beforeEach, describe, expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoReference, DtoRepository, DtoVirtualField } from 'nestjs-geda/core';
import { rejectionOf } from '../support/helpers.js';
import { withCompanies } from './companies.js';

/** A body may reach one row by several ways: here, an order through each of its lines. */
export function itWritesSharedRows(shop) {
  const { repositories, rows, allRows, entities } = shop;
  @Dto(() => entities.Order)
  class BuyerDto {
    @DtoReference('customer') customerId;
  }
  @Dto(() => entities.Item)
  class OwnedLineDto {
    @DtoField({ readOnly: true }) id;
    @DtoField({ dto: () => BuyerDto }) order;
  }
  @Dto(() => entities.Order)
  class LinesDto {
    @DtoCollection({ dto: () => OwnedLineDto, matchBy: 'id' }) items;
    @DtoField('customer.name') customerName;
  }
  const patch = (dto, body) => new DtoRepository<any>(repositories().support, dto).patch(1, body);
  const linking = (...customers) =>
    customers.map((customerId, at) => ({ id: at + 1, order: { customerId } }));

  it.each([
    [2, 1],
    [1, 2],
  ])('stores the link that one of two fields changes: %d, then %d', async (first, second) => {
    await patch(LinesDto, { items: linking(first, second), customerName: 'Zoe' });
    expect(await rows('orders', 'customerId', '"id" = 1')).toEqual([[2]]);
  });

  it('refuses two different links', async () => {
    const { code, path } = await shop.refusalOf(() => patch(LinesDto, { items: linking(2, 3) }));
    expect([code, path]).toEqual(['INVALID_VALUE', 'items[1].order.customerId']);
  });

  it('refuses to edit a row that the same body has only just linked', async () => {
    const before = await allRows();
    const { code, path } = await rejectionOf(patch(LinesDto, { items: linking(2, 2), customerName: 'Eve' }));
    expect([code, path, await allRows()]).toEqual(['INVALID_VALUE', 'customerName', before]);
  });

  describe('in a list of each copy', () => {
    @Dto(() => entities.Folder)
    class FolderDto {
      @DtoField({ readOnly: true }) id;
      @DtoField('name') text;
    }
    @Dto(() => entities.Order)
    class ListsDto {
      @DtoReference({ value: 'taggings.tag', many: true }) tags;
      @DtoCollection({ value: 'customer.folders', dto: () => FolderDto, matchBy: 'id' }) folders;
    }
    @Dto(() => entities.Item)
    class ListingLineDto {
      @DtoField({ readOnly: true }) id;
      @DtoField({ dto: () => ListsDto }) order;
    }
    @Dto(() => entities.Order)
    class TwiceDto {
      @DtoCollection({ dto: () => ListingLineDto, matchBy: 'id' }) items;
    }
    const patchCopies = (name, ...lists) =>
      patch(TwiceDto, { items: lists.map((list, at) => ({ id: at + 1, order: { [name]: list } })) });
    beforeEach(() => shop.execute(`UPDATE "folders" SET "customerId" = 1, "name" = 'Loose' WHERE "id" = 1`));
    const [kept, added] = [{ id: 1, text: 'Loose' }, { text: 'New' }];

    it.each([
      [[kept, added], [kept], ['Loose', 'New']],
      [[kept], [kept, added], ['Loose', 'New']],
      [
        [kept, added],
        [kept, { ...added }],
        ['Loose', 'New'],
      ],
      [[], [kept], []],
      [[kept], [], []],
      [[kept, added], [{ id: 1, text: 'Tight' }], ['Tight', 'New']],
    ])('stores what either adds or removes: %j and %j', async (one, other, texts) => {
      await patchCopies('folders', one, other);
      expect((await rows('folders', 'id name', '"customerId" = 1')).map(([, text]) => text)).toEqual(texts);
    });

    it.each([
      [
        ['gift', 'new', 'rush'],
        ['gift', 'new'],
        ['gift', 'new', 'rush'],
      ],
      [['gift', 'new'], ['rush'], ['rush']],
      [['rush'], ['gift', 'new'], ['rush']],
      [
        ['gift', 'rush'],
        ['gift', 'rush'],
        ['gift', 'rush'],
      ],
    ])('does so in lists of ids: %j and %j', async (one, other, stored) => {
      await patchCopies('tags', one, other);
      expect((await rows('taggings', 'tagCode')).flat()).toEqual(stored);
    });

    it('refuses different items in the place of one', async () => {
      const { code, path } = await shop.refusalOf(() => patchCopies('folders', [added], [{ text: 'Other' }]));
      expect([code, path]).toEqual(['INVALID_VALUE', 'items[1].order.folders']);
    });
  });

  describe('as the main site and in the list of sites', () => itMergesCopies(shop));
}

function itMergesCopies(shop) {
  const { rows, entities, execute } = shop;
  const { SiteDto, CompanyDto, edit, refusalOf } = withCompanies(shop);
  const first = (columns) => rows('sites', columns, '"id" = 1');
  const COPIES = { main: (body) => body.main, listed: (body) => body.sites[0] };

  describe.each(Object.entries(COPIES))('with the %s copy edited', (copy, copyIn) => {
    it.each(['patch', 'replace'])('stores the edit in a %s, and reports it once', async (call) => {
      const edits = { name: 'Christiania', managerId: 4, hours: { open: 8 } };
      let changes;
      const onChanges = (all) => (changes = all.map(({ path }) => path.split('.').at(-1)));
      const stored = await edit(CompanyDto, (body) => Object.assign(copyIn(body), edits), call, {
        onChanges,
      });
      expect(await first('name managerId')).toEqual([['Christiania', 4]]);
      expect([stored.main, stored.sites[0]]).toMatchObject([edits, edits]);
      expect(changes.sort()).toEqual(Object.keys(edits).sort());
    });

    it('sees through other names, paths into JSON, virtual fields and a foreign key', async () => {
      const converter = {
        convertToDto: ({ code }) => code.toLowerCase(),
        convertToEntity: (slug, site) => void (site.code = slug.toUpperCase()),
      };
      @Dto(() => entities.Site)
      class OtherDto {
        @DtoField('name') title;
        @DtoField('hours.open') opens;
        @DtoField() managerId;
        @DtoVirtualField({ converter }) slug;
      }
      @Dto(() => entities.Company)
      class MixedDto {
        @DtoField({ dto: () => OtherDto }) main;
        @DtoCollection({ dto: () => SiteDto, matchBy: 'id' }) sites;
      }
      await edit(CompanyDto, ({ main }) => (main.hours = { open: 8, close: 16 }));
      const edits = {
        main: { title: 'Christiania', opens: 9, managerId: 4, slug: 'chr' },
        listed: { name: 'Christiania', hours: { open: 9, close: 16 }, managerId: 4, code: 'CHR' },
      };
      const stored = await edit(MixedDto, (body) => Object.assign(copyIn(body), edits[copy]));
      expect([stored.main, stored.sites[0]]).toMatchObject([edits.main, edits.listed]);
      expect(await first('name managerId code')).toEqual([['Christiania', 4, 'CHR']]);
    });
  });

  it('stores edits of different cells, and the same edit twice', async () => {
    await edit(CompanyDto, ({ main, sites }) => {
      Object.assign(main, { name: 'Christiania', managerId: 4 });
      Object.assign(sites[0], { code: 'CHR', managerId: 4 });
    });
    expect(await first('name code managerId')).toEqual([['Christiania', 'CHR', 4]]);
  });

  it.each([
    ['name', 'Christiania', null],
    ['managerId', 4, 5],
    ['hours', { open: 8 }, { open: 9 }],
  ])('refuses two different edits of %s', async (name, one, other) => {
    const change = ({ main, sites }) => ([main[name], sites[0][name]] = [one, other]);
    const { code, path, message } = await refusalOf(() => edit(CompanyDto, change));
    expect([code, path]).toEqual(['INVALID_VALUE', `sites[0].${name}`]);
    expect(message).toContain('Another field of the body changes this in a different way.');
  });

  it('keeps a link cut although another field still shows the old one', async () => {
    @Dto(() => entities.Company)
    class OwnerDto {
      @DtoField({ dto: () => SiteDto }) main;
    }
    @Dto(() => entities.Site)
    class OwnedSiteDto {
      @DtoField({ readOnly: true }) id;
      @DtoField({ dto: () => OwnerDto }) company;
    }
    @Dto(() => entities.Company)
    class NamedDto {
      @DtoCollection({ dto: () => OwnedSiteDto, matchBy: 'id' }) sites;
      @DtoField('main.name') mainName;
    }
    const cut = (body) => (body.sites[0].company.main = null);
    await edit(NamedDto, cut);
    expect(await rows('companies', 'id mainId', '"id" = 1')).toEqual([[1, null]]);
    expect(await rows('sites', 'id')).toHaveLength(4);

    await execute('UPDATE "companies" SET "mainId" = 1 WHERE "id" = 1');
    const both = (body) => (cut(body), (body.mainName = 'Christiania'));
    expect((await refusalOf(() => edit(NamedDto, both))).path).toBe('mainName');
  });
}
