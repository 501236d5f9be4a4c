import { expect, it } from '@jest/globals';
import { retrieverOf, thrownBy } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

describeEveryWay(
  "mode: 'replace'",
  ({ Dto, DtoField, DtoCollection, DtoReference, DtoVirtualField, createSupport }) => {
    const seen = [];
    @Dto()
    class LineDto {
      @DtoField() sku;
      @DtoField() quantity;
    }
    @Dto()
    class OrderDto {
      @DtoField() id;
      @DtoField({ version: true }) version;
      @DtoField({ readOnly: true }) total;
      @DtoField({ writeOnly: true }) password;
      @DtoVirtualField({ converter: { convertToEntity: (value) => void seen.push(value) } }) action;
      @DtoField() note;
      @DtoField('shipping.city') city;
      @DtoField({ fields: { street: 'street', zip: 'zip' } }) billing;
      @DtoReference('customer') customerId;
      @DtoCollection({ dto: LineDto, matchBy: 'sku' }) lines;
    }
    const kept = { id: 7, version: 3, total: 9, password: 'hash' };
    const stored = () => ({
      ...kept,
      note: 'a',
      shipping: { city: 'Oslo' },
      billing: { street: 'Main', zip: '1' },
      customer: { id: 1 },
      lines: [{ sku: 'TEA', quantity: 2 }],
    });
    const support = createSupport({ adapters: { retriever: retrieverOf([]) } });
    const put = (body, order: object = stored()) =>
      support.assembleEntity(body, order, { dtoClass: OrderDto, mode: 'replace' });

    it('takes an absent field for null, but for keys, versions, and write-only and virtual fields', () => {
      expect(put({})).toEqual({
        ...kept,
        note: null,
        shipping: { city: null },
        billing: null,
        customer: null,
        lines: [],
      });
      expect(seen).toEqual([]);
    });

    it('does so at every depth, and gives a new item no null key', () => {
      expect(put({ billing: { zip: '2' }, lines: [{ sku: 'TEA' }, {}] })).toMatchObject({
        billing: { street: null, zip: '2' },
        lines: [{ sku: 'TEA', quantity: null }, expect.not.objectContaining({ sku: null })],
      });
    });

    it('leaves the next write a PATCH', () => {
      put({});
      expect(support.assembleEntity({}, stored(), { dtoClass: OrderDto })).toEqual(stored());
    });

    it('is undone on a failure', () => {
      const order = stored();
      expect(thrownBy(() => put({ lines: [null] }, order)).path).toBe('lines[0]');
      expect(order).toEqual(stored());
    });

    it('refuses another mode, and shows in explain', () => {
      const options: any = { dtoClass: OrderDto, mode: 'replce' };
      expect(thrownBy(() => support.assembleEntity({}, {}, options)).message).toContain(
        'Did you mean "replace"?',
      );
      const rows = support.explain(LineDto, undefined, { mode: 'replace' }).split('\n');
      expect(rows.at(-1)).toMatch(/^quantity .* null if absent$/);
    });
  },
);
