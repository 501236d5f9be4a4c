import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import {
  Dto,
  DtoCollection,
  DtoExists,
  DtoField,
  DtoProjection,
  DtoReference,
  DtoVirtualField,
} from 'nestjs-geda/core';
import { Dice, rolls } from '../properties/dice.js';
import { dialect } from '../support/database-server.js';
import { rejectionOf } from '../support/helpers.js';
import { withCompanies } from './companies.js';
import { COUPON } from './shop.js';

/** Filters, searches, orders and scrolling. */
export function itLists(shop) {
  const { repositories, repositoryOf, entities, execute, where } = shop;
  const { Customer, Order, Item, Product } = entities;
  const idsIn = ({ items }) => items.map(({ id }) => id);
  const masking = { convertToDto: () => '***' };

  @Dto(() => Customer)
  class BuyerDto {
    @DtoField() name;
    @DtoField() email;
  }
  @Dto(() => Item)
  class LineDto {
    @DtoReference('product') productId;
    @DtoField('product.name') productName;
    @DtoField() quantity;
  }
  @Dto(() => Order)
  class ListedDto {
    @DtoField() id;
    @DtoField() note;
    @DtoField({ groups: ['staff'] }) margin;
    @DtoField() extras;
    @DtoField({ value: 'customer', dto: () => BuyerDto, readOnly: true }) buyer;
    @DtoCollection({ value: 'items', dto: () => LineDto, readOnly: true }) lines;
    @DtoCollection({ value: 'items', dto: () => LineDto, readOnly: true, where: () => true }) someLines;
    @DtoReference({ value: 'taggings.tag', many: true }) tags;
    @DtoProjection('items.product.name') products;
    @DtoExists('taggings') isTagged;
    @DtoField({ value: 'note', readOnly: true, converter: masking }) masked;
    @DtoVirtualField({ converter: masking }) made;
  }
  const found = async (options, support?) => idsIn(await repositoryOf(ListedDto, support).find(options));

  it.each([
    [{ note: 'First' }, [1, 3]],
    [{ id: [1, 2, 9] }, [1, 2]],
    [{ id: [] }, []],
    [{ 'id.ne': [] }, [1, 2, 3]],
    [{ 'note.ne': 'First' }, [2]],
    [{ 'note.null': true }, [2]],
    [{ 'note.null': false, 'id.gt': 1 }, [3]],
    [{ 'id.lt': 1.5 }, [1]],
    [{ 'id.gte': 2.5, 'id.lte': 2 ** 40 }, [3]],
    [{ id: [1.5, 2 ** 40] }, []],
    [{ 'note.startsWith': 'fIR' }, [1, 3]],
    [{ 'note.startsWith': 'irs' }, []],
    [{ 'buyer.name.contains': 'O' }, [1, 3]],
    [{ 'buyer.email.ne': 'zoe@example.com' }, [2, 3]],
    [{ 'lines.productId': 1, 'lines.quantity': 4 }, [2]],
    [{ 'lines.productId': 2, 'lines.quantity': 2 }, []],
    [{ 'lines.productName.ne': 'Tea' }, [1, 3]],
    [{ tags: ['gift', 'new'] }, [1]],
    [{ products: 'Jam' }, [1]],
    [{ isTagged: false }, [2, 3]],
  ])('filters by %j', async (filter, ids) => expect(await found({ filter })).toEqual(ids));

  it('neither shortens a list nor miscounts, and holds beside a where', async () => {
    const { items, total } = await repositoryOf(ListedDto).find({
      filter: { 'lines.productId': [1, 2] },
      take: 1,
    });
    expect([items[0].lines.length, total]).toEqual([2, 2]);
    expect(await found({ filter: { 'id.gt': 1 }, where: where.noteIs('First', 'Other') })).toEqual([3]);
  });

  it('searches for each word in any of the fields', async () => {
    const searching = (text) =>
      found({ search: { text, fields: ['note', 'buyer.name', 'lines.productName'] } });
    expect([await searching(' tea  JAM zo'), await searching('first oil'), await searching(' ')]).toEqual([
      [1],
      [3],
      [1, 2, 3],
    ]);
  });

  it('takes wildcards as text', async () => {
    await execute(`UPDATE "orders" SET "note" = '5% off_!' WHERE "id" = 2`);
    const outcomes = [];
    for (const text of ['%', 'f_!', '_', '\\', "'?"])
      outcomes.push(await found({ filter: { 'note.contains': text } }).catch(({ code }) => code));
    const refused = new Array(4).fill('INVALID_VALUE');
    expect(outcomes).toEqual(
      shop.cannotEscape && dialect === 'sqlite' ? [...refused, []] : [[2], [2], [2], [], []],
    );
  });

  it('sees only what the DTO would show', async () => {
    await execute(`UPDATE "items" SET "productId" = 4 WHERE "id" = 3`);
    await execute(`UPDATE "products" SET "deletedAt" = '2026-01-01 10:00:00' WHERE "id" = 2`);
    const support = { rowFilter: (type) => (type === Product ? { tenant: 1 } : undefined) };
    const ids = (filter) => found({ filter }, support);
    expect([await ids({ 'lines.productName': ['Oil', 'Jam'] }), await ids({ 'lines.productId': 4 })]).toEqual(
      [[], [2, 3]],
    );
    expect(await ids({ 'lines.productName.null': true })).toEqual([1, 2, 3]);
    expect(await found({ filter: { margin: 9 }, groups: ['staff'] })).toEqual([2]);
  });

  it.each([
    [{ nose: 'x' }, 'Did you mean "note"?'],
    [{ margin: 9 }, 'There is no "margin"'],
    [{ 'id.gtt': 1 }, 'Did you mean "gt"?'],
    [{ 'id.contains': '1' }, 'takes no ".contains"'],
    [{ 'isTagged.gt': true }, 'takes no ".gt"'],
    [{ id: 'x' }, 'number'],
    [{ id: true }, 'Expected a value of the type integer'],
    [{ 'id.gt': [1] }, 'Expected a plain value'],
    [{ note: { $ne: '' } }, 'Expected a plain value'],
    [{ note: null }, 'Expected a plain value'],
    [{ note: undefined }, 'Expected a plain value'],
    [{ note: 5 }, 'Expected a text'],
    ...['masked', 'made', 'extras', 'buyer', 'someLines.quantity'].map((name) => [
      { [name]: 'x' },
      'one column',
    ]),
  ] as any[])('refuses the filter %j', async (filter, words) => {
    const { code, path, message } = await rejectionOf(found({ filter }));
    expect([code, path, message]).toEqual([
      'INVALID_VALUE',
      `filter.${Object.keys(filter)[0]}`,
      expect.stringContaining(words),
    ]);
  });

  it('sorts through a nested DTO, with the nulls where they are wanted', async () => {
    expect(await found({ orderBy: 'buyer.name' })).toEqual([2, 3, 1]);
    const sorted = [];
    for (const orderBy of ['note', '-note'])
      for (const nulls of ['first', 'last']) sorted.push((await found({ orderBy, nulls })).join());
    expect(sorted).toEqual(['2,1,3', '1,3,2', '2,1,3', '1,3,2']);
    expect((await rejectionOf(found({ orderBy: 'lines.quantity' }))).path).toBe('orderBy');
  });

  it('deletes by a filter, but not by an empty one', async () => {
    const { tags } = repositories();
    for (const filter of [{}, { 'code.ne': [] }]) await shop.refusalOf(() => tags.deleteMany({ filter }));
    expect(await tags.deleteMany({ filter: { 'code.startsWith': 'r' } })).toBe(1);
    expect(await shop.rows('tags', 'code')).toEqual([['gift'], ['new']]);
  });

  describe('by a cursor', () => {
    withCompanies(shop);

    /** Five of them in one millisecond, in another order than that of their keys. */
    async function insertDrafts() {
      const micros = { a: 300, b: 100, c: 900, d: 100, e: 0, f: 1000, g: 5000 };
      const timeOf = (after) =>
        shop.storedTime?.(after) ??
        `'2026-01-01 10:00:00.${String(dialect === 'sqlite' ? Math.floor(after / 1000) : after).padStart(dialect === 'sqlite' ? 3 : 6, '0')}'`;
      const rows = Object.entries({ ...micros, h: null }).map(
        ([lang, after]) => `('${COUPON}', '${lang}', 1, ${after === null ? 'NULL' : timeOf(after)})`,
      );
      await execute(`INSERT INTO "drafts" ("token", "lang", "companyId", "savedAt") VALUES ${rows}`);
    }

    async function scrolled(repository, options, between?) {
      const pages = [];
      for (let after = ''; after !== null && pages.length < 20;) {
        const page = await repository.scroll({ ...options, after });
        pages.push(idsIn(page));
        await between?.(pages.at(-1));
        after = page.next;
      }
      return pages;
    }

    it('gives each row once, with ties and nulls, and ends without an empty page', async () => {
      const orders = repositoryOf(ListedDto);
      expect(await scrolled(orders, { orderBy: '-note', take: 1 })).toEqual([[1], [3], [2]]);
      expect(await scrolled(orders, { orderBy: 'buyer.email,-id', nulls: 'first', take: 2 })).toEqual([
        [3, 2],
        [1],
      ]);
      expect(
        await scrolled(orders, { filter: { note: 'First' }, where: where.noteIs('First', 'Other'), take: 2 }),
      ).toEqual([[1, 3]]);
      expect(await scrolled(orders, {})).toEqual([[1, 2, 3]]);
    });

    it('keeps times that differ by microseconds apart, while last rows are deleted', async () => {
      @Dto(() => entities.Draft)
      class StampedDto {
        @DtoField('lang') id;
        @DtoField() savedAt;
      }
      await insertDrafts();
      const drafts = repositoryOf(StampedDto);
      const remove = (ids) => execute(`DELETE FROM "drafts" WHERE "lang" = '${ids.at(-1)}'`);
      const all = idsIn(await drafts.find({ orderBy: '-savedAt', nulls: 'last' }));
      const [{ savedAt }] = (await drafts.find({ filter: { id: 'b' } })).items;
      expect(idsIn(await drafts.find({ filter: { savedAt }, orderBy: 'id' })).join('')).toBe('abcde');
      const seen = (await scrolled(drafts, { orderBy: '-savedAt', take: 2 }, remove)).flat();
      expect(shop.cutsTimes ? seen.toSorted() : seen).toEqual(shop.cutsTimes ? all.toSorted() : all);
    });

    it('refuses a damaged cursor, one of another order, and a masked order', async () => {
      const orders = repositoryOf(ListedDto);
      const { next } = await orders.scroll({ orderBy: 'note', take: 1 });
      const dice = new Dice(fc.sample(rolls, { seed: 1, numRuns: 1 })[0]);
      const damaged = Array.from({ length: 100 }, () => {
        const at = dice.below(next.length);
        return next.slice(0, at) + dice.pick('', 'A', '=', ' ', 'é', '%00') + next.slice(at + dice.below(2));
      }).filter((it) => it !== next);
      for (const after of [...damaged, 7, [next], {}])
        expect(await rejectionOf(orders.scroll({ orderBy: 'note', after }))).toMatchObject({
          code: 'INVALID_VALUE',
          path: 'after',
        });
      expect((await rejectionOf(orders.scroll({ orderBy: '-note', after: next }))).path).toBe('after');
      expect((await rejectionOf(orders.scroll({ orderBy: 'masked' }))).message).toContain(
        'Cannot scroll by "masked"',
      );
    });
  });
}
