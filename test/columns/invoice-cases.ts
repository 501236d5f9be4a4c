import { beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { Dto, DtoField, DtoReference, DtoRepository, schemaOf } from 'nestjs-geda/core';
import { dialect, writesIn } from '../support/database-server.js';
import { json, rejectionOf } from '../support/helpers.js';
import { createAjv, jsonSchemaOf } from '../support/schemas.js';

const on = (postgres, mariadb, sqlite) => ({ postgres, mariadb, sqlite })[dialect];

/** Each ORM declares these as far as it can. `kind_peak` has no key, and `serial` is PostgreSQL's alone. */
const TABLES = [
  `CREATE TABLE invoice (id integer PRIMARY KEY, kind varchar(9) NOT NULL, code varchar(9), cancels integer, net integer NOT NULL,
    terms ${on('jsonb', 'json', 'text')} NOT NULL, gross integer GENERATED ALWAYS AS (net * 2) STORED
    ${on(', serial integer GENERATED ALWAYS AS IDENTITY', '', '')})`,
  `CREATE VIEW invoice_tax AS SELECT id, kind, net AS tax FROM invoice`,
  `CREATE VIEW kind_peak AS SELECT kind, MAX(net) AS total FROM invoice GROUP BY kind`,
  ...(dialect === 'mariadb' ? [] : [`CREATE UNIQUE INDEX sale_code ON invoice (code) WHERE kind = 'sale'`]),
];

/** What depends on more than a column's type. `kindIs` gives the ORM's own condition on `kind_peak`. */
export function describeInvoices(
  { support, entities, execute, sqlOf, kindIs },
  { knowsComputed, viewsHaveKeys, relatesToViews },
) {
  @Dto(() => entities.invoice)
  class InvoiceDto {
    @DtoField() id;
    @DtoField() kind;
    @DtoField() code;
    @DtoField() net;
    @DtoField() terms;
  }
  const repositoryOf = (dto) => new DtoRepository<any>(support, dto);
  const invoices = repositoryOf(InvoiceDto);
  const column = async (name) =>
    (await execute(`SELECT ${name} AS cell FROM invoice ORDER BY id`)).map(({ cell }) => Number(cell));
  const sale = { id: 4, kind: 'sale', net: 5, terms: {} };

  describe('invoices', () => {
    beforeAll(async () => {
      for (const sql of TABLES) await execute(sql);
    });
    beforeEach(async () => {
      await execute('DELETE FROM invoice');
      await execute(`INSERT INTO invoice (id, kind, code, net, terms)
        VALUES (1, 'sale', 'A', 10, 'null'), (2, 'refund', 'A', 20, '{}'), (3, 'refund', 'A', 30, '{}')`);
    });

    describe.each(['gross', ...on(['serial'], [], [])])('with the computed column %s', (name) => {
      @Dto(() => entities.invoice)
      class ComputedDto extends InvoiceDto {}
      DtoField()(ComputedDto.prototype, name);
      const computed = repositoryOf(ComputedDto);

      it('refuse a value for it', async () => {
        const before = await column(name);
        const errors = [
          await rejectionOf(computed.patch(1, { [name]: 999, net: 11 })),
          await rejectionOf(computed.create({ ...sale, [name]: 999 })),
        ];
        expect(errors.map(({ code }) => code)).toEqual(['INVALID_VALUE', 'INVALID_VALUE']);
        if (knowsComputed) expect(errors.map(({ path }) => path)).toEqual([name, name]);
        expect([await column(name), await column('net')]).toEqual([before, [10, 20, 30]]);
      });

      it('need none, and take back the one that was read', async () => {
        const made = json(await computed.create(sale));
        expect(made[name]).toBe((await column(name))[3]);
        expect(writesIn(await sqlOf(() => computed.replace(4, made)))).toEqual([]);
        await computed.replace(4, { ...(knowsComputed ? sale : made), net: 6 });
        expect(await column('gross')).toEqual([20, 40, 60, 12]);
      });
    });

    it("take back JSON's null in a required column, and refuse it for any other value", async () => {
      const read = json(await invoices.get(1));
      expect([
        read.terms,
        createAjv().validate(jsonSchemaOf(schemaOf(support, InvoiceDto, 'response')), read),
      ]).toEqual([null, true]);
      expect(writesIn(await sqlOf(() => invoices.replace(1, read)))).toEqual([]);
      for (const call of [
        () => invoices.patch(2, { terms: null }),
        () => invoices.create({ ...sale, terms: null }),
      ])
        expect(await rejectionOf(call())).toMatchObject({ code: 'INVALID_VALUE', path: 'terms' });
    });

    it('are not found by a column whose unique index is partial', async () => {
      expect((await rejectionOf(invoices.get({ code: 'A' }))).code).toBe('INVALID_MAPPING');
    });

    it("are each seen only by their own subtype's repository", async () => {
      const entity = () => entities.invoice;
      const subtypes = [
        { name: 'sale', dto: () => SaleDto, entity },
        { name: 'refund', dto: () => RefundDto, entity },
      ];
      @Dto({ entity, discriminator: 'kind', subtypes })
      class AnyDto {
        @DtoField() id;
        @DtoField() net;
        @DtoField() terms;
      }
      @Dto(entity)
      class SaleDto extends AnyDto {
        @DtoField() code;
      }
      @Dto(entity)
      class RefundDto extends AnyDto {}

      const refunds = repositoryOf(RefundDto);
      await refunds.create({ id: 4, net: 40, terms: {} });
      expect(await refunds.find({ take: 1 })).toMatchObject({ items: [{ id: 2, kind: 'refund' }], total: 3 });
      for (const call of [() => refunds.get(1), () => refunds.patch(1, { net: 0 }), () => refunds.delete(1)])
        expect((await rejectionOf(call())).code).toBe('NO_ROW');
      expect([(await repositoryOf(AnyDto).find()).total, await column('net')]).toEqual([4, [10, 20, 30, 40]]);
    });

    @Dto(() => entities.invoice_tax)
    class TaxDto {
      @DtoField() id;
      @DtoField() tax;
    }
    @Dto(() => entities.kind_peak)
    class PeakDto {
      @DtoField() kind;
      @DtoField() total;
    }
    const [taxes, peaks] = [TaxDto, PeakDto].map(repositoryOf);

    it('are read through a view, in pages, with or without a key', async () => {
      const [refunds, sales] = [
        { kind: 'refund', total: 30 },
        { kind: 'sale', total: 10 },
      ];
      expect(json(await taxes.find({ orderBy: '-tax', take: 1 }))).toEqual({
        items: [{ id: 3, tax: 30 }],
        total: 3,
      });
      expect(json(await peaks.find())).toEqual({ items: [refunds, sales], total: 2 });
      expect(json(await peaks.find({ skip: 1, take: 1 }))).toEqual({ items: [sales], total: 2 });
      expect(json(await peaks.find({ where: kindIs('refund'), take: 1 }))).toEqual({
        items: [refunds],
        total: 1,
      });
      expect((await rejectionOf(peaks.get('sale'))).message).toMatch('has no key to find a row by');
    });

    it('are not written through a view', async () => {
      for (const call of [
        () => taxes.create({ id: 9 }),
        () => taxes.patch(1, { tax: 0 }),
        () => taxes.delete(1),
        () => peaks.createMany([{}]),
      ])
        expect(await rejectionOf(call())).toMatchObject({
          code: 'INVALID_MAPPING',
          message: expect.stringContaining('is a view'),
        });
    });

    if (relatesToViews)
      it('are read with a row of a view that they link to', async () => {
        @Dto(() => entities.invoice)
        class RefundDto {
          @DtoReference('cancelled') cancelledId;
          @DtoField({ dto: () => TaxDto, readOnly: true }) cancelled;
        }
        const refund = await repositoryOf(RefundDto).patch(2, { cancelledId: 1 });
        expect(json(refund)).toEqual({ cancelledId: 1, cancelled: { id: 1, tax: 10 } });
      });

    if (viewsHaveKeys)
      it('are found in a view by its key, and referred to by it', async () => {
        expect([json(await taxes.get('2')), await taxes.findOne(9)]).toEqual([{ id: 2, tax: 20 }, null]);
        @Dto()
        class ReminderDto {
          @DtoReference({ entity: () => entities.invoice_tax }) invoice;
        }
        const reminder = await support.assembleEntityAsync({ invoice: 3 }, {}, { dtoClass: ReminderDto });
        expect(reminder.invoice.tax).toBe(30);
      });
  });
}
