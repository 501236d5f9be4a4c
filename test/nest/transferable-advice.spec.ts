import { describe, expect, it } from '@jest/globals';
import { Controller, Injectable, Patch, Post } from '@nestjs/common';
import { Direction, Dto, DtoCollection, DtoField, DtoSupport, GedaModule, Transferable } from 'nestjs-geda';
import { rejectionOf, thrownBy } from '../support/helpers.js';
import { boot } from '../support/nest.js';

class Order {
  id = 1;
  total = 5;
}

@Dto(() => Order)
class OrderDto {
  @DtoField() id: number;
  @DtoField() total: number;
}

@Dto(() => Order)
class KeyDto {
  @DtoField() id: number;
}

@Dto()
class OrdersDto {
  @DtoCollection({ value: 'items', dto: () => OrderDto }) orders: OrderDto[];
  @DtoField('total') count: number;
}

const writes = { before: Direction.DTO_TO_ENTITY, dto: OrderDto };
const start = (metadata) => boot({ imports: [GedaModule.forRoot()], ...metadata });

describe('before', () => {
  it('suggests the position of the DTO', async () => {
    @Injectable()
    class Orders {
      @Transferable(writes) update(_id: number, _body: OrderDto) {}
      @Transferable(writes) move(_id: number, _to: Date, _body: Partial<OrderDto>) {}
      @Transferable(writes) create(_body: OrderDto, _reason: string) {}
    }
    const { problems } = await rejectionOf(start({ providers: [Orders] }));
    expect(problems.map((text) => /argument: (\d)/.exec(text)[1])).toEqual(['1', '2', '0']);
  });

  it('warns of an argument that is no object, and of an unnamed pair on a handler', async () => {
    @Controller()
    class Orders {
      @Patch() @Transferable({ ...writes, argument: 0 }) update(_id: number, _body: OrderDto) {}
      @Post('a') @Transferable(writes) create(_body: OrderDto, user: object) {
        return user;
      }
      @Post('b') @Transferable({ ...writes, argument: 0 }) named(_body: OrderDto, _user: object) {}
      @Post('c') @Transferable({ ...writes, pair: true }) meant(_body: OrderDto, _order: object) {}
      @Transferable(writes) notARoute(_body: OrderDto, _order: object) {}
    }
    const { logged, get } = await start({ controllers: [Orders] });
    expect(logged).toEqual([
      expect.stringMatching(/^Orders.update: .* of type Number.* argument: 1\.$/),
      expect.stringMatching(/^Orders.create: .* the pair .* argument: 0 .* pair: true/),
    ]);
    expect(get(Orders).create({ id: 7 }, {})).toEqual({ id: 7 });
  });
});

it('names page: true for a page that is taken for one entity, but converts it into an envelope', async () => {
  @Injectable()
  class Orders {
    @Transferable({ returns: KeyDto }) keys(items, rest: object = { total: 9 }) {
      return { items, ...rest };
    }
    @Transferable({ returns: OrderDto }) withTotals(items) {
      return { items, total: 9 };
    }
    @Transferable({ returns: OrdersDto }) wrapped(items) {
      return { items, total: 9 };
    }
  }
  const { get } = await start({ providers: [Orders] });
  for (const items of [[], [new Order()], [get(DtoSupport).assembleDto(OrderDto, new Order())]])
    for (const method of ['keys', 'withTotals'])
      expect(thrownBy(() => get(Orders)[method](items)).message).toMatch(/is a page.*Add page: true/);
  expect(thrownBy(() => get(Orders).keys([], { next: null })).message).toMatch("Add page: 'cursor'");
  expect(get(Orders).wrapped([new Order()])).toEqual({ orders: [{ id: 1, total: 5 }], count: 9 });
});
