import { expect, it } from '@jest/globals';
import { thrownBy } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

describeEveryWay('a version', ({ Dto, DtoField, DtoCollection, createSupport }) => {
  class Order {
    revision = 0;
  }
  @Dto()
  class LineDto {
    @DtoField() id;
    @DtoField({ version: 'required', types: [String, Date] }) changedAt;
  }
  @Dto(Order)
  class OrderDto {
    @DtoField() note;
    @DtoField({ value: 'revision', version: true }) version;
    @DtoCollection({ dto: LineDto, matchBy: 'id', entity: Object }) lines;
  }
  const stored = () => ({
    note: 'a',
    revision: 3,
    lines: [{ id: 1, changedAt: new Date('2026-01-01T12:00:00Z') }],
  });
  const support = createSupport();
  const write = (body, order: any = stored()) => support.assembleEntity(body, order, { dtoClass: OrderDto });

  it.each([3, '3', null, undefined])('lets a write with %p pass, and is not written', (version) => {
    expect(write({ note: 'b', version })).toEqual({ ...stored(), note: 'b' });
  });

  it.each([2, '4', {}])('refuses %p as a CONFLICT that does not tell the stored one', (version) => {
    const order = stored();
    const error = thrownBy(() => write({ note: 'b', version }, order));
    expect(error).toMatchObject({
      code: 'CONFLICT',
      path: 'version',
      message: expect.not.stringContaining('3'),
    });
    expect(order).toEqual(stored());
  });

  it('checks each item, through its conversion, and can be required', () => {
    expect(write({ lines: [{ id: 1, changedAt: '2026-01-01T13:00:00+01:00' }] })).toEqual(stored());
    const order = stored();
    for (const [changedAt, code] of [
      ['2026-01-02', 'CONFLICT'],
      [undefined, 'INVALID_VALUE'],
      [null, 'INVALID_VALUE'],
    ]) {
      expect(thrownBy(() => write({ note: 'b', lines: [{ id: 1, changedAt }] }, order))).toMatchObject({
        code,
        path: 'lines[0].changedAt',
      });
    }
    expect(order).toEqual(stored());
  });

  it('is neither checked nor written for a new entity', () => {
    expect(write({ version: 5 }, Order)).toEqual({ revision: 0 });
    expect(support.assembleEntities([{ version: 5 }], Order, { dtoClass: OrderDto })).toEqual([
      { revision: 0 },
    ]);
    expect(write({ lines: [{ id: 2 }] }).lines).toEqual([{ id: 2 }]);
  });

  it('is checked on an immutable entity', () => {
    @Dto({ constructEntity: (fields) => Object.freeze({ ...fields }) })
    class PriceDto {
      @DtoField({ version: true }) version;
      @DtoField() cents;
    }
    const update = (body, target) => createSupport().assembleEntity(body, target, { dtoClass: PriceDto });
    expect(update({ version: 1, cents: 2 }, { version: 1, cents: 1 })).toEqual({ version: 1, cents: 2 });
    expect(thrownBy(() => update({ version: 0 }, { version: 1 })).code).toBe('CONFLICT');
  });

  it('is checked for a caller who may read it, whatever groups may write', () => {
    @Dto()
    class NoteDto {
      @DtoField({ version: true, groups: { write: ['staff'] } }) version;
    }
    expect(
      thrownBy(() => createSupport().assembleEntity({ version: 0 }, { version: 1 }, { dtoClass: NoteDto }))
        .code,
    ).toBe('CONFLICT');
  });

  it('is checked on an item that gives way to one of another subtype', () => {
    @Dto()
    class CardDto {
      @DtoField() id;
      @DtoField({ version: true }) version;
    }
    @Dto()
    class CashDto extends CardDto {}
    @Dto({
      discriminator: 'type',
      subtypes: [
        { name: 'card', dto: CardDto },
        { name: 'cash', dto: CashDto },
      ],
    })
    class PaymentDto {}
    @Dto()
    class BillDto {
      @DtoCollection({ dto: PaymentDto, matchBy: 'id' }) payments;
    }
    const payInCash = (version) =>
      createSupport().assembleEntity(
        { payments: [{ id: 1, type: 'cash', version }] },
        { payments: [{ id: 1, type: 'card', version: 3 }] },
        { dtoClass: BillDto },
      );
    expect(thrownBy(() => payInCash(2))).toMatchObject({ code: 'CONFLICT', path: 'payments[0].version' });
    expect(payInCash(3).payments).toEqual([{ id: 1, type: 'cash' }]);
  });

  it('is read, and shows in explain', () => {
    expect(support.assembleDto(OrderDto, stored()).version).toBe(3);
    expect(support.explain(OrderDto)).toMatch(/version +revision +read-only +optional version/);
  });
});
