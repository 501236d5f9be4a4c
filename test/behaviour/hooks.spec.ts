import { expect, it } from '@jest/globals';
import { TransferError } from 'nestjs-geda/core';
import { make, rejectionOf, thrownBy, tick } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

describeEveryWay('afterRead and afterWrite', ({ Dto, DtoField, DtoCollection, createSupport }) => {
  @Dto({
    afterRead: (dto, line, { locals }) => (dto.label = `${line.quantity} ${locals.unit}`),
    afterWrite(line, dto) {
      line.total = line.quantity * 10;
      line.history.push(dto.quantity);
      if (line.quantity > 9) throw new TransferError('INVALID_VALUE', 'Too many.');
    },
  })
  class LineDto {
    @DtoField() id;
    @DtoField() quantity;
  }
  @Dto({ afterWrite: (order) => (order.total = order.lines.reduce((sum, line) => sum + line.total, 0)) })
  class OrderDto {
    @DtoCollection({ dto: LineDto, matchBy: 'id' }) lines;
  }
  const stored = () => ({
    total: 30,
    lines: [1, 2].map((id) => ({ id, quantity: id, total: id * 10, history: [] })),
  });
  const support = createSupport();
  const write = (lines, order) => support.assembleEntity({ lines }, order, { dtoClass: OrderDto });

  it('run for every object, the nested ones first', () => {
    const { lines } = support.assembleDto(OrderDto, stored(), { locals: { unit: 'kg' } });
    expect(lines.map(({ label }) => label)).toEqual(['1 kg', '2 kg']);
    expect(write([{ id: 1, quantity: 5 }, { id: 2 }], stored()).total).toBe(70);
    expect(support.explain(LineDto)).toMatch(/afterRead runs\nafterWrite runs$/);
  });

  it('can refuse a write, which undoes what they changed too', () => {
    const order = stored();
    const error = thrownBy(() =>
      write(
        [
          { id: 1, quantity: 5 },
          { id: 2, quantity: 10 },
        ],
        order,
      ),
    );
    expect(error).toMatchObject({ code: 'INVALID_VALUE', path: 'lines[1]' });
    expect(order).toEqual(stored());
  });

  it('count as adapters: they are awaited, and their errors are wrapped', async () => {
    @Dto({
      afterRead: async (dto) => (await tick(), (dto.late = true)),
      afterWrite: () => Promise.reject(new Error('a secret')),
    })
    class SlowDto {
      @DtoField() note;
    }
    const [dtos, order] = [createSupport(), { note: 'a' }];
    expect(await dtos.assembleDtoAsync(SlowDto, order)).toEqual({ note: 'a', late: true });
    expect(thrownBy(() => dtos.assembleDto(SlowDto, order)).code).toBe('ASYNC_REQUIRED');
    expect((await rejectionOf(dtos.assembleEntityAsync(make(SlowDto, { note: 'b' }), order))).code).toBe(
      'ADAPTER_FAILED',
    );
    expect(order).toEqual({ note: 'a' });
  });

  it('run once for a subtype, and pass to a class that borrows the bindings', () => {
    const runs = [];
    @Dto({
      discriminator: 'type',
      subtypes: [{ name: 'cat', dto: () => CatDto }],
      afterRead: (dto) => runs.push(dto.type),
    })
    class PetDto {}
    @Dto()
    class CatDto extends PetDto {
      @DtoField() lives;
    }
    @Dto({ from: [LineDto] })
    class PatchLineDto {}
    const dtos = createSupport();
    dtos.assembleDto(PetDto, { type: 'cat' });
    expect(runs).toEqual(['cat']);
    expect(dtos.assembleEntity({ quantity: 3 }, stored().lines[0], { dtoClass: PatchLineDto }).total).toBe(
      30,
    );
  });
});

describeEveryWay('inverse', ({ Dto, DtoField, DtoCollection, createSupport }) => {
  @Dto()
  class PartDto {
    @DtoField({ types: [String, Number] }) id;
  }
  @Dto()
  class OrderDto {
    @DtoCollection({ dto: PartDto, matchBy: 'id', inverse: 'order' }) lines;
    @DtoField({ dto: PartDto, inverse: 'order' }) invoice;
    @DtoField({ value: 'box.label', dto: PartDto, inverse: 'box' }) label;
  }
  const support = createSupport();
  const write = (body, order): any => support.assembleEntity(body, order, { dtoClass: OrderDto });

  it('gives each new child its parent, and leaves the others', () => {
    const order = write(
      { lines: [{ id: '1' }, { id: '2' }], invoice: {}, label: {} },
      { lines: [{ id: 1 }] },
    );
    expect(order.lines[0]).toEqual({ id: 1 });
    expect(order.lines[1].order).toBe(order);
    expect(order.invoice.order).toBe(order);
    expect(order.box.label.box).toBe(order.box);
    expect(support.explain(OrderDto)).toContain('inverse order');
  });

  it('is undone on a failure', () => {
    const order = { lines: [] };
    expect(thrownBy(() => write({ lines: [{ id: '1' }], invoice: { id: 'x' } }, order)).path).toBe(
      'invoice.id',
    );
    expect(order).toEqual({ lines: [] });
  });
});
