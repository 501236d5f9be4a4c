import { beforeEach, describe, expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoMap, DtoParent, DtoReference, DtoSupport } from 'nestjs-geda/core';
import { dialect, writesIn } from '../support/database-server.js';
import { json, rejectionOf } from '../support/helpers.js';
import { SYNTHESIZERS } from '../support/styles.js';

const SEED = [
  "INSERT INTO city (id, name) VALUES (1, 'Oslo'), (2, 'Bergen')",
  "INSERT INTO edition (isbn, printing, note) VALUES ('A', 1, 'first'), ('A', 2, 'second'), ('B', 1, 'other')",
  `INSERT INTO writer (id, name, role, city_id, deleted_at)
   VALUES (1, 'Ada', 'admin', 1, NULL), (2, 'Bo', 'admin', NULL, '2026-01-01 00:00:00'), (3, 'Cy', 'user', 2, NULL)`,
  "INSERT INTO topic (id, deleted_at) VALUES (1, NULL), (2, '2026-01-01 00:00:00'), (3, NULL)",
  `INSERT INTO book (id, title, section, slug, version, price, due, writer_id, billing_city, billing_zip, edition_isbn, edition_printing)
   VALUES (1, 'a', 'news', 'news/a', 1, 1.10, '2026-01-01', 1, 'Oslo', '0150', 'A', 1),
          (2, 'h', 'news', 'news/h', 1, NULL, NULL, 2, NULL, NULL, NULL, NULL),
          (3, 'n', 'news', 'news/n', 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL)`,
  'INSERT INTO book_topics (book_id, topic_id) VALUES (1, 1), (1, 2)',
  'INSERT INTO lane (id, book_id, writer_id) VALUES (1, 1, 1), (2, 1, 2)',
  "INSERT INTO card (id, lane_id, text, colour) VALUES (7, 1, 'seven', 'red'), (8, 2, 'eight', 'blue')",
];
const TABLES = ['card', 'lane', 'book_topics', 'book', 'topic', 'writer', 'edition', 'city'];

/** A DTO class with these decorators on these fields. */
function dto(fields, entity?) {
  class TestDto {}
  for (const [name, decorators] of Object.entries(fields))
    for (const decorate of [decorators].flat() as any[]) decorate(TestDto.prototype, name);
  Dto(entity ?? {})(TestDto);
  return TestDto as any;
}

const id = () => DtoField({ readOnly: true });

/**
 * What the manual's PATCH stores, on every ORM. `recipe(Entity, key, options, work)` loads an entity with some find
 * options, hands it to `work`, and saves it. `optionsFor(Dto, Entity)` is `findOptionsFor`, and `bare` are options
 * that load a book's lanes and nothing below them.
 */
export function itStoresWhatIsWritten({ entities, plugin, recipe, optionsFor, bare, execute, rows, sqlOf }) {
  const { Book, Writer, Lane } = entities;
  const everything = () => Promise.all(TABLES.map((table) => rows(table, '*')));

  beforeEach(async () => {
    for (const table of TABLES) await execute(`DELETE FROM ${table}`);
    for (const statement of SEED) await execute(statement);
  });

  describe.each(SYNTHESIZERS)('%s', (synthesizer) => {
    const support = new DtoSupport({ synthesizer, orm: plugin() });

    /** Gives the answer that a route would send. */
    async function patch(entity, key, dtoClass, body, options = {}) {
      const write = (loaded) => support.assembleEntityAsync(body, loaded, { dtoClass, ...options });
      return json(
        support.assembleDto(dtoClass, await recipe(entity, key, optionsFor(dtoClass, entity), write)),
      );
    }

    async function refusal(entity, key, dtoClass, body) {
      const before = await everything();
      const error = await rejectionOf(patch(entity, key, dtoClass, body));
      expect(await everything()).toEqual(before);
      return error;
    }

    const writesOf = async (...args: Parameters<typeof patch>) => writesIn(await sqlOf(() => patch(...args)));

    describe('columns', () => {
      it('keeps a column that has an initial value and is not mapped', async () => {
        await patch(Writer, 1, dto({ name: DtoField() }), { name: 'Ava' });
        expect(await rows('writer', 'name, role', 'id = 1')).toEqual([{ name: 'Ava', role: 'admin' }]);
      });

      it('gives a listener the columns that it reads', async () => {
        await patch(Book, 1, dto({ title: DtoField() }), { title: 'b' });
        expect(await rows('book', 'slug', 'id = 1')).toEqual([{ slug: 'news/b' }]);
      });

      it('empties the columns of an embedded object that is set to null', async () => {
        await patch(Book, 1, dto({ billing: DtoField({ fields: { city: 'city' } }) }), { billing: null });
        expect(await rows('book', 'billing_city, billing_zip', 'id = 1')).toEqual([
          { billing_city: null, billing_zip: null },
        ]);
      });

      it.each([
        [[String, Date], '1990-05-17', '1990-05-17'],
        [[String, Date], '1990-05-17T00:00:00.000Z', '1990-05-17'],
        [[Number, Date], Date.UTC(1990, 4, 17), Date.UTC(1990, 4, 17)],
        [[Date, String], new Date('1990-05-17'), '1990-05-17T00:00:00.000Z'],
      ])('stores a day as that day west of Greenwich (%#)', async (types: any, due, answer) => {
        expect(new Date(0).getTimezoneOffset()).toBeGreaterThan(0);
        const DueDto = dto({ due: DtoField({ types }) });
        expect(await patch(Book, 1, DueDto, { due })).toEqual({ due: answer });
        expect(await rows('book', 'id', "due = '1990-05-17'")).toEqual([{ id: 1 }]);
        expect(await patch(Book, 1, DueDto, {})).toEqual({ due: answer });
        expect(await writesOf(Book, 1, DueDto, { due })).toEqual([]);
      });

      it('stores a Date at midnight UTC as its day, with no conversion declared', async () => {
        await patch(Book, 1, dto({ due: DtoField() }), { due: new Date('1990-05-17') });
        expect(await rows('book', 'id', "due = '1990-05-17'")).toEqual([{ id: 1 }]);
      });

      it.each([[[Number, String]], [undefined]])(
        'takes 1.1 for no change of 1.10 (%#)',
        async (types: any) => {
          const changes = [];
          const onChanges = (all) => changes.push(...all);
          expect(
            await writesOf(Book, 1, dto({ price: DtoField({ types }) }), { price: 1.1 }, { onChanges }),
          ).toEqual([]);
          expect(changes).toEqual([]);
        },
      );
    });

    describe('links', () => {
      const BookDto = dto({ title: DtoField(), writerId: DtoReference('writer') });
      const NamedDto = dto({
        title: DtoField(),
        writerId: DtoReference('writer'),
        name: DtoField({ value: 'writer.name', readOnly: true }),
      });
      const writerOf = async (book) => (await rows('book', 'writer_id', `id = ${book}`))[0].writer_id;

      it('joins nothing for an id, at any depth', async () => {
        const LanesDto = dto({
          lanes: DtoCollection({ dto: dto({ id: id(), writerId: DtoReference('writer') }), orderBy: 'id' }),
          writerId: DtoReference('writer'),
        });
        const sql = await sqlOf(async () =>
          expect(await patch(Book, 2, BookDto, {})).toEqual({ title: 'h', writerId: 2 }),
        );
        expect(sql.join()).not.toMatch(/join/i);
        expect(await patch(Book, 1, LanesDto, {})).toEqual({
          writerId: 1,
          lanes: [
            { id: 1, writerId: 1 },
            { id: 2, writerId: 2 },
          ],
        });
      });

      it.each([BookDto, NamedDto])(
        'keeps and reads the link to a soft-deleted row (%#)',
        async (dtoClass) => {
          expect(await patch(Book, 2, dtoClass, { title: 'b' })).toMatchObject({ title: 'b', writerId: 2 });
          expect(await writesOf(Book, 2, dtoClass, { title: 'b', writerId: 2 })).toEqual([]);
          expect(await writerOf(2)).toBe(2);
        },
      );

      it.each([BookDto, NamedDto])('cuts that link when the body sets it (%#)', async (dtoClass) => {
        const changes = [];
        const answer = await patch(
          Book,
          2,
          dtoClass,
          { writerId: null },
          { onChanges: (all) => changes.push(...all) },
        );
        expect([answer.writerId, await writerOf(2)]).toEqual([null, null]);
        expect(changes).toMatchObject([{ path: 'writerId', to: null }]);
      });

      it('keeps that link when a write that cut it has failed', async () => {
        const dtoClass = dto({
          writerId: DtoReference('writer'),
          name: DtoField({ value: 'writer.name', readOnly: true }),
          due: DtoField({ types: [String, Date] }),
        });
        await recipe(Book, 2, optionsFor(dtoClass, Book), async (book) => {
          await rejectionOf(
            support.assembleEntityAsync({ writerId: null, due: 'never' }, book, { dtoClass }),
          );
          book.title = 'b';
        });
        expect(await rows('book', 'title, writer_id', 'id = 2')).toEqual([{ title: 'b', writer_id: 2 }]);
      });

      it('keeps the join row of a soft-deleted member', async () => {
        const TopicsDto = dto({ title: DtoField(), topics: DtoReference({ many: true }) });
        expect(await patch(Book, 1, TopicsDto, { title: 'b' })).toMatchObject({ topics: [1] });
        await patch(Book, 1, TopicsDto, { topics: [3] });
        expect(await rows('book_topics', 'topic_id')).toEqual([{ topic_id: 2 }, { topic_id: 3 }]);
      });

      it.each([BookDto, NamedDto])('runs no statement where a reference is null (%#)', async (dtoClass) => {
        expect(await writesOf(Book, 3, dtoClass, {})).toEqual([]);
        expect(await writesOf(Book, 3, dtoClass, { writerId: null })).toEqual([]);
        expect(await patch(Book, 3, dtoClass, {})).toMatchObject({ writerId: null });
      });

      it('stores a foreign-key column beside a relation that was loaded', async () => {
        const WriterDto = dto({ cityId: DtoField(), city: DtoField({ value: 'city.name', readOnly: true }) });
        const answer = await patch(Writer, 1, WriterDto, { cityId: 2 });
        expect([answer.cityId, answer.city === 'Oslo']).toEqual([2, false]);
        expect(await rows('writer', 'city_id', 'id = 1')).toEqual([{ city_id: 2 }]);
        await patch(Writer, 1, WriterDto, { cityId: null });
        expect(await rows('writer', 'city_id', 'id = 1')).toEqual([{ city_id: null }]);
      });

      it('keeps the loaded entity when its id is sent again', async () => {
        const dtoClass = dto({
          writerId: DtoReference('writer'),
          city: DtoField({ value: 'writer.city.name', readOnly: true }),
        });
        expect(await patch(Book, 1, dtoClass, { writerId: '1' })).toEqual({ writerId: 1, city: 'Oslo' });
      });

      it.each([
        [1, true],
        [1, false],
        [3, true],
      ])(
        'refuses a nested object that names another row (book %i, read-only key: %s)',
        async (book, readOnly) => {
          const writer = DtoField({ dto: dto({ id: DtoField({ readOnly }), name: DtoField() }) });
          expect(await refusal(Book, book, dto({ writer }), { writer: { id: 3, name: 'Di' } })).toMatchObject(
            {
              code: 'INVALID_VALUE',
              path: 'writer.id',
              message: expect.stringContaining('@DtoParent'),
            },
          );
        },
      );
    });

    describe('composite keys', () => {
      const editionOf = () => rows('book', 'edition_isbn AS isbn, edition_printing AS printing', 'id = 1');
      const ReferringDto = dto({ edition: DtoReference() });

      it('are objects in a reference', async () => {
        expect(await patch(Book, 1, ReferringDto, {})).toEqual({ edition: { isbn: 'A', printing: 1 } });
        const edition = { printing: '2', isbn: 'A', note: 'ignored' };
        expect(await patch(Book, 1, ReferringDto, { edition })).toEqual({
          edition: { isbn: 'A', printing: 2 },
        });
        expect(await editionOf()).toEqual([{ isbn: 'A', printing: 2 }]);
      });

      it("are a parent's fields", async () => {
        const edition = [
          DtoField({ fields: { code: 'isbn', printing: 'printing', note: 'note' } }),
          DtoParent(),
        ];
        const answer = await patch(Book, 1, dto({ edition }), {
          edition: { code: 'B', printing: 1, note: 'x' },
        });
        expect(answer.edition).toEqual({ code: 'B', printing: 1, note: 'other' });
        expect(await editionOf()).toEqual([{ isbn: 'B', printing: 1 }]);
      });

      it('can be named', async () => {
        const edition = DtoReference({ key: ['isbn', 'note'] });
        await patch(Book, 1, dto({ edition }), { edition: { isbn: 'A', note: 'second' } });
        expect(await editionOf()).toEqual([{ isbn: 'A', printing: 2 }]);
      });

      it.each([
        [{ isbn: 'B', printing: 2 }, 'NOT_FOUND'],
        [{ isbn: 'A', printing: 'x' }, 'NOT_FOUND'],
        [{ isbn: 'A' }, 'INVALID_VALUE'],
        [{ isbn: 'A', printing: { $gt: 0 } }, 'INVALID_VALUE'],
        [['A', 1], 'INVALID_VALUE'],
        ['A', 'INVALID_VALUE'],
      ])('refuse %j', async (edition, code) => {
        expect(await refusal(Book, 1, ReferringDto, { edition })).toMatchObject({ code, path: 'edition' });
      });

      it('are fetched by the thousand', async () => {
        const keys = Array.from({ length: 2000 }, (_, printing) => ({ isbn: 'A', printing }));
        let found;
        await recipe(Book, 1, bare, async () => {
          found = await plugin().retriever.retrieveByPrimaryKeys(entities.Edition, entities.Edition, keys);
        });
        expect([...found.keys()]).toEqual([keys[1], keys[2]]);
      });
    });

    describe('options', () => {
      it('stores a write that has the version, and refuses the next with the same', async () => {
        const dtoClass = dto({ version: DtoField({ version: 'required' }), title: DtoField() });
        expect(await patch(Book, 1, dtoClass, { version: 1, title: 'b' })).toEqual({
          version: 2,
          title: 'b',
        });
        expect((await refusal(Book, 1, dtoClass, { version: 1, title: 'c' })).code).toBe('CONFLICT');
      });

      it('clears what a replacing write leaves out, but not the key', async () => {
        const dtoClass = dto({
          id: DtoField(),
          title: DtoField(),
          price: DtoField(),
          writer: DtoReference(),
        });
        await patch(Book, 1, dtoClass, { title: 'b' }, { mode: 'replace' });
        expect(await rows('book', 'title, price, writer_id, billing_city', 'id = 1')).toEqual([
          { title: 'b', price: null, writer_id: null, billing_city: 'Oslo' },
        ]);
      });

      it('loads what a hook reads, stores what it sets, and stores nothing when it throws', async () => {
        const afterWrite = (writer) => {
          writer.name += ` (${writer.role})`;
          if (writer.name.startsWith('!')) throw new Error('refused');
        };
        const dtoClass = dto({ name: DtoField() }, { afterWrite });
        await patch(Writer, 1, dtoClass, { name: 'Ava' });
        expect(await rows('writer', 'name', 'id = 1')).toEqual([{ name: 'Ava (admin)' }]);
        expect((await refusal(Writer, 1, dtoClass, { name: '!' })).code).toBe('ADAPTER_FAILED');
      });

      it("loads by the support's naming, where it is given", () => {
        const naming = (name) => name.toLowerCase();
        expect(optionsFor(dto({ TITLE: DtoField() }), Book, { naming })).toEqual(
          optionsFor(dto({ title: DtoField() }), Book),
        );
      });

      it('converts each part of a composite key', async () => {
        const typeConverters = [
          {
            dtoType: String,
            entityType: Object,
            converter: { convertToDto: (part) => `#${part}`, convertToEntity: (part) => part.slice(1) },
          },
        ];
        const dtoClass = dto({ edition: DtoReference({ types: [String, Object] }) });
        const dtos = new DtoSupport({ synthesizer, orm: plugin(), typeConverters });
        const edition = { isbn: '#A', printing: '#2' };
        const write = (book) => dtos.assembleEntityAsync({ edition }, book, { dtoClass });
        expect(dtos.assembleDto(dtoClass, await recipe(Book, 1, optionsFor(dtoClass, Book), write))).toEqual({
          edition,
        });
        expect(await rows('book', 'edition_printing', 'id = 1')).toEqual([{ edition_printing: 2 }]);
      });

      it('stores a new child that has its inverse set', async () => {
        const cards = DtoCollection({
          dto: dto({ text: DtoField() }),
          removeMissing: false,
          inverse: 'lane',
        });
        await execute('UPDATE card SET id = id + 100');
        await patch(Lane, 2, dto({ cards }), { cards: [{ text: 'new' }] });
        expect(await rows('card', 'lane_id', "text = 'new'")).toEqual([{ lane_id: 2 }]);
      });
    });

    describe('ids through join rows', () => {
      const dtoClass = dto({ writers: DtoReference({ value: 'lanes.writer', many: true }) }, Book);

      it('keeps the rows that stay, deletes those that go, and adds the rest', async () => {
        await execute('DELETE FROM card WHERE lane_id = 1');
        await execute('UPDATE card SET lane_id = NULL');
        await execute('UPDATE lane SET id = id + 100');
        expect(await patch(Book, 1, dtoClass, { writers: [2, 3] })).toEqual({ writers: [2, 3] });
        expect(await rows('lane', 'writer_id, book_id')).toEqual([
          { writer_id: 2, book_id: 1 },
          { writer_id: 3, book_id: 1 },
        ]);
        expect(await rows('lane', 'id', 'writer_id = 2')).toEqual([{ id: 102 }]);
      });

      it('writes nothing for the list that it read', async () => {
        expect(await writesOf(Book, 1, dtoClass, { writers: [1, 2] })).toEqual([]);
      });
    });

    describe('lists', () => {
      const CardDto = dto({ id: id(), text: DtoField() });
      const boardOf = (cards) =>
        dto({ lanes: DtoCollection({ dto: dto({ id: id(), cards }), matchBy: 'id' }) });
      const BoardDto = boardOf(DtoCollection({ dto: CardDto, matchBy: 'id' }));
      const [left, right] = [
        { id: 1, cards: [] },
        { id: 2, cards: [{ id: 8 }, { id: 7, text: 'moved' }] },
      ];

      it.each([[[left, right]], [[right, left]], [[right]]])(
        'refuses to move a row by making it anew (%#)',
        async (lanes) => {
          expect(await refusal(Book, 1, BoardDto, { lanes })).toMatchObject({
            code: 'INVALID_VALUE',
            message: expect.stringContaining('The Card with the key 7 cannot be moved'),
          });
        },
      );

      it('refuses a row that two lists of ids take', async () => {
        await execute("INSERT INTO card (id, lane_id, text) VALUES (9, NULL, 'nine')");
        const lanes = [
          { id: 1, cards: [7, 9] },
          { id: 2, cards: [8, 9] },
        ];
        expect((await refusal(Book, 1, boardOf(DtoReference({ many: true })), { lanes })).code).toBe(
          'DUPLICATE_KEY',
        );
      });

      it('refuses to move a row between maps', async () => {
        const dtoClass = boardOf(DtoMap({ dto: CardDto, entityCollectionMapKey: 'id' }));
        const lanes = [
          { id: 1, cards: {} },
          { id: 2, cards: { 8: {}, 7: { text: 'moved' } } },
        ];
        expect((await refusal(Book, 1, dtoClass, { lanes })).code).toBe('INVALID_VALUE');
      });

      it('refuses a list of ids that leaves out a row which cannot be unlinked, and warns of it', async () => {
        const dtoClass = dto({ lanes: DtoReference({ many: true }) }, Writer);
        expect(support.verify(dtoClass)).toEqual([expect.stringMatching(/^TestDto.lanes: .*cannot be null/)]);
        expect(await refusal(Writer, 1, dtoClass, { lanes: [] })).toMatchObject({
          code: 'INVALID_VALUE',
          path: 'lanes',
        });
      });

      it('warns of a list of ids whose orphans the ORM deletes', () => {
        expect(support.verify(dto({ cards: DtoReference({ many: true }) }, Lane))).toEqual([
          expect.stringContaining('deletes each Card that this list of ids leaves out'),
        ]);
      });

      it.each([
        [{ key: DtoReference('writer') }, 1],
        [{ key: [DtoField({ value: 'writer', fields: { id: 'id' } }), DtoParent()] }, { id: 1 }],
      ])('refuses to match by a key that was not loaded (%#)', async (fields, key) => {
        const dtoClass = dto({ lanes: DtoCollection({ dto: dto(fields), matchBy: 'key' }) });
        const write = (book) => support.assembleEntityAsync({ lanes: [{ key }] }, book, { dtoClass });
        expect(await rejectionOf(recipe(Book, 1, bare, write))).toMatchObject({
          code: 'NOT_LOADED',
          path: 'lanes',
        });
      });
    });

    describe('verification', () => {
      it('warns, even under strict, of a write-only field that is no column', () => {
        const dtoClass = dto({ newPassword: DtoField({ writeOnly: true }) }, Writer);
        expect(support.verify(dtoClass, undefined, { strict: true })).toEqual([
          expect.stringContaining('"newPassword"'),
        ]);
        expect(JSON.stringify(optionsFor(dtoClass, Writer))).not.toMatch(/lanes|city/);
      });

      it('warns of a write through a relation that does not cascade', () => {
        const dtoClass = dto({ city: DtoField('city.name') }, Writer);
        expect(support.verify(dtoClass, undefined, { strict: true })).toEqual([
          expect.stringMatching(/^TestDto.city: .* through Writer.city. Add cascade/),
        ]);
      });

      it('warns of a getter that widens into a collection, which needs narrows', async () => {
        const label = (needs?) => dto({ label: DtoField({ value: 'writer.label', needs }) }, Book);
        expect(support.verify(label())).toEqual([
          expect.stringMatching(/^TestDto.label: .*joins Writer.lanes.*needs/),
        ]);
        const narrow = label(['writer.name', 'writer.city.name']);
        expect(support.verify(narrow)).toEqual([]);
        const sql = await sqlOf(async () =>
          expect(await patch(Book, 1, narrow, {})).toEqual({ label: 'Ada of Oslo' }),
        );
        expect(sql.join()).not.toMatch(/lane/i);
        expect(support.verify(label(['writer.nmae']))).toContainEqual(
          expect.stringContaining('Did you mean "name"?'),
        );
      });

      it('narrows a filter with needs, by the DSL too', async () => {
        class RedCardsDto {}
        const own = new DtoSupport({ synthesizer, orm: plugin() });
        const registry = own.getRegistry();
        const cards = (registry.dto(RedCardsDto).forEntity(Lane) as any).withCollection('cards');
        cards
          .fields({ id: 'id' })
          .readOnly()
          .where((card) => card.colour === 'red')
          .needs('cards.colour');
        const options = optionsFor(RedCardsDto, Lane, { registry });
        expect(JSON.stringify(options)).not.toContain('text');
        expect(json(own.assembleDto(RedCardsDto, await recipe(Lane, 1, options, () => undefined)))).toEqual({
          cards: [{ id: 7 }],
        });
      });

      it('finds nothing to warn of in a sound mapping', () => {
        const cards = DtoCollection({ dto: dto({ id: id(), text: DtoField() }), matchBy: 'id' });
        const lanes = DtoCollection({
          dto: dto({ id: id(), writerId: DtoReference('writer'), cards }),
          matchBy: 'id',
        });
        const fields = {
          title: DtoField(),
          writerId: DtoReference('writer'),
          edition: DtoReference(),
          topics: DtoReference({ many: true }),
        };
        expect(support.verify(dto({ ...fields, city: DtoField('billing.city'), lanes }, Book))).toEqual([]);
      });
    });
  });

  it('describes types, null, lengths, keys and orphan rules', () => {
    const [book, writer] = [Book, Writer].map((type) => plugin().propertiesOf(type));
    const max = dialect === 'sqlite' ? 2n ** 63n - 1n : 2n ** 31n - 1n;
    expect(book.get('title')).toMatchObject({ type: 'text', length: 80, nullable: false, hasDefault: false });
    expect(book.get('price')).toMatchObject({ type: 'decimal', precision: 10, scale: 2, nullable: true });
    expect(book.get('due').type).toBe('day');
    expect(book.get('extras').type).toBe('json');
    expect(book.get('version')).toMatchObject({ type: 'integer', generated: true });
    expect(String(book.get('version').range.max)).toBe(String(max));
    expect(writer.get('role')).toMatchObject({
      type: 'enum',
      members: ['user', 'admin'],
      hasInitialValue: true,
    });
    expect(writer.get('cityId').foreignKeyOf).toBe('city');
    expect(book.get('lanes')).toMatchObject({
      toMany: true,
      owner: false,
      inverse: 'book',
      orphans: 'delete',
      dependent: true,
    });
    expect(book.get('edition')).toMatchObject({
      toMany: false,
      owner: true,
      nullable: true,
      foreignKey: ['isbn', 'printing'],
    });
    const { holder } = book.get('title');
    expect([holder.primaryKey, holder.version, holder.listeners()]).toEqual([
      ['id'],
      'version',
      { onLoad: false, onSave: true },
    ]);
  });
}
