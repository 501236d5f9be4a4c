import { describe, expect, it } from '@jest/globals';
import { Body, Controller, ForbiddenException, Get, Patch, Post, ValidationPipe } from '@nestjs/common';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { IsOptional, MaxLength } from 'class-validator';
import {
  Direction,
  Dto,
  DtoCollection,
  DtoField,
  DtoReference,
  DtoSupport,
  GedaModule,
  Transferable,
} from 'nestjs-geda';
import { Customer, Line, Order, shopRetriever, storedOrder } from '../fixtures/shop.js';
import { boot, serve } from '../support/nest.js';

const guard = {
  convertToDto: (value) => value,
  convertToEntity(value) {
    if (value === 'forbidden') throw new ForbiddenException();
    if (value === 'broken') throw new Error('a secret');
    return value;
  },
};

@Dto(Line)
class LineDto {
  @DtoField({ readOnly: true }) id;
}

@Dto(Order)
class OrderDto {
  @DtoField({ converter: guard }) @IsOptional() @MaxLength(12) note?: string;
  @DtoReference({ value: 'customer', entity: Customer }) customerId?: number;
  @DtoCollection({ dto: LineDto, matchBy: 'id', onUnknownKey: 'reject' }) lines?: LineDto[];
}

@Controller()
class OrdersController {
  constructor(private readonly dtos: DtoSupport) {}

  @Transferable({ returns: OrderDto })
  @Get('order')
  order() {
    return storedOrder();
  }

  @Get('corrupt')
  @Transferable({ returns: OrderDto })
  corrupt() {
    return { lines: 5 };
  }

  @Post('order')
  @Transferable({ before: Direction.DTO_TO_ENTITY, dto: OrderDto })
  create(@Body() order: OrderDto) {
    return { type: order.constructor.name, ...order };
  }

  @Patch('order')
  patch(@Body() body: OrderDto) {
    return this.dtos.assembleEntity(body, storedOrder(), { dtoClass: OrderDto });
  }
}

const start = async (options = {}, more = {}) => {
  const geda = GedaModule.forRoot({
    adapters: { retriever: shopRetriever() },
    limits: { maxItems: 3 },
    ...options,
  });
  return serve((await boot({ imports: [geda], controllers: [OrdersController] }, more)).app);
};

describe.each([
  ['Express, with ValidationPipe transforming', undefined, true],
  ['Express, with ValidationPipe not transforming', undefined, false],
  ['Fastify', FastifyAdapter, true],
])('over HTTP on %s', (_title, Adapter, transform) => {
  const more = () => ({
    adapter: Adapter && new Adapter(),
    setUp: (app) => app.useGlobalPipes(new ValidationPipe({ transform })),
  });

  it('converts on a controller, with the decorators in either order', async () => {
    const send = await start({}, more());
    expect((await send('GET', '/order')).body).toEqual({
      note: 'Ring twice',
      customerId: 1,
      lines: [{ id: 1 }, { id: 2 }],
    });
    expect((await send('POST', '/order', { customerId: 2, secret: 'x' })).body).toEqual({
      type: 'Order',
      customer: { id: 2, name: 'Bo' },
    });
    expect((await send('PATCH', '/order', { note: null })).body).toEqual({ ...storedOrder(), note: null });
    expect((await send('PATCH', '/order', { note: 'far too long a note' })).status).toBe(400);
  });

  it('answers a bad DTO with a 400 that has the code and the path', async () => {
    const send = await start({}, more());
    for (const [method, body, code, path] of [
      ['PATCH', { lines: [null] }, 'INVALID_VALUE', 'lines[0]'],
      ['PATCH', { customerId: 9 }, 'NOT_FOUND', 'customerId'],
      ['PATCH', { lines: [{ id: 1 }, { id: 1 }] }, 'DUPLICATE_KEY', 'lines[1]'],
      ['POST', { lines: [{ id: 9 }] }, 'UNKNOWN_KEY', 'lines[0]'],
      ['POST', { lines: [{}, {}, {}, {}] }, 'LIMIT_EXCEEDED', 'lines'],
    ]) {
      expect(await send(method, '/order', body)).toMatchObject({
        status: 400,
        body: { statusCode: 400, code, path },
      });
    }
  });

  it("keeps an adapter's HttpException, and hides every other failure", async () => {
    const send = await start({}, more());
    const hidden = { status: 500, body: { statusCode: 500, message: 'Internal server error' } };
    expect((await send('PATCH', '/order', { note: 'forbidden' })).status).toBe(403);
    expect(await send('PATCH', '/order', { note: 'broken' })).toEqual(hidden);
    expect(await send('GET', '/corrupt')).toEqual(hidden);
  });
});

it('leaves errors alone under httpErrors: false', async () => {
  expect((await (await start({ httpErrors: false }))('PATCH', '/order', { customerId: 9 })).status).toBe(500);
});

it('refuses a list where the handler declares one object', async () => {
  expect(await (await start())('POST', '/order', [{}])).toMatchObject({
    status: 400,
    body: { code: 'INVALID_VALUE' },
  });
});
