import { describe, expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoParent, DtoReference, DtoSupport } from 'nestjs-geda/core';
import { findOptionsFor, typeOrm, typeOrmRetriever } from 'nestjs-geda/typeorm';
import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { fingerprint, make, rejectionOf, thrownBy } from '../support/helpers.js';
import { SYNTHESIZERS } from '../support/styles.js';
import { EditableOrderDto } from './order-dtos.js';
import { createDatabase, useDatabase } from './typeorm-database.js';
import { Address, Customer, Invoice, Line, Order, Product, seedOrder, SHOP, Tag } from './typeorm-shop.js';

@Entity('depot')
class Depot {
  @PrimaryColumn('varchar') code: string;
  @OneToMany(() => Shelf, (shelf) => shelf.depot, { cascade: true }) shelves: Shelf[];
}

@Entity('shelf')
class Shelf {
  @PrimaryGeneratedColumn() id: number;
  @Column('text') name: string;
  @ManyToOne(() => Depot, (depot) => depot.shelves) depot: object;
}

@Dto()
class OrderDto extends EditableOrderDto {
  @DtoField('invoice.number') invoiceNumber: string;
}

const { dataSource, sqlOf, rows } = useDatabase([...SHOP, Depot, Shelf]);
const orders = dataSource.getRepository(Order);
const load = ({ id }, dto: any = OrderDto) =>
  orders.findOne({ ...findOptionsFor(dto, orders), where: { id } });

describe.each(SYNTHESIZERS)('writing TypeORM entities (%s)', (synthesizer) => {
  const support = new DtoSupport({ synthesizer, orm: typeOrm(dataSource) });
  const patch = (body, order, options = {}) =>
    support.assembleEntityAsync(body, order, { dtoClass: OrderDto, ...options });

  it('removes, updates and adds children, and keeps what the DTO does not map', async () => {
    const { order, products } = await seedOrder(dataSource);
    const kept = order.lines[1].id;
    const lines = [
      { id: kept, quantity: 5 },
      { quantity: 7, productId: products[2].id },
    ];
    await orders.save(await patch({ lines, secret: 'leaked' }, await load(order)));
    expect(await rows('line', 'id, quantity, remark, "productId"', `"orderId" = ${order.id}`)).toEqual([
      { id: kept, quantity: 5, remark: 'second', productId: products[1].id },
      { id: expect.any(Number), quantity: 7, remark: '', productId: products[2].id },
    ]);
    expect(await rows('line', 'id', `id = ${order.lines[0].id}`)).toEqual([]);
    expect(await rows('orders', 'note, secret', `id = ${order.id}`)).toEqual([
      { note: 'Ring twice', secret: 'internal' },
    ]);
  });

  it('changes one field of an embedded object or a JSON column, and keeps the others', async () => {
    const { order, country } = await seedOrder(dataSource);
    await orders.save(await patch({ city: 'Bergen', colour: 'blue' }, await load(order)));
    const stored = await orders.findOne({
      where: { id: order.id },
      relations: { shipping: { country: true } },
    });
    expect(stored.shipping).toEqual({ city: 'Bergen', zip: '0150', country });
    expect(stored.extras).toEqual({ gift: true, colour: 'blue' });
  });

  it('replaces the rows of a many-to-many relation, with one look-up', async () => {
    const { order, tags } = await seedOrder(dataSource);
    const loaded = await load(order);
    expect(await sqlOf(() => patch({ tagIds: [tags[1].id, `${tags[2].id}`] }, loaded))).toHaveLength(1);
    await orders.save(loaded);
    expect(await rows('order_tag', '"tagId"', `"ordersId" = ${order.id}`)).toEqual([
      { tagId: tags[1].id },
      { tagId: tags[2].id },
    ]);
  });

  it('infers the classes of relations and embedded objects', async () => {
    const { customer, tags } = await seedOrder(dataSource);
    const body = { city: 'Oslo', invoiceNumber: 'A-1', customerId: customer.id, tagIds: [tags[0].id] };
    const order = await patch({ ...body, lines: [{ quantity: 1 }] }, new Order());
    const made = [order.shipping, order.invoice, order.customer, order.lines[0], order.tags[0]];
    expect(made.map((entity) => entity.constructor)).toEqual([Address, Invoice, Customer, Line, Tag]);
    expect(support.assembleDto(OrderDto, await load(await orders.save(order)))).toMatchObject(body);
  });

  it('looks up 500 references in one query', async () => {
    const products = await dataSource.manager.save(
      Array.from({ length: 500 }, (_, index) => make(Product, { sku: `${synthesizer}-${index}` })),
    );
    const order = new Order();
    const lines = products.map(({ id }) => ({ quantity: 1, productId: id }));
    expect(await sqlOf(() => patch({ lines }, order))).toHaveLength(1);
    expect(order.lines.map(({ product }) => product.sku)).toEqual(products.map(({ sku }) => sku));
  });

  it('does not find a soft-deleted row, and then changes nothing', async () => {
    const { order, products } = await seedOrder(dataSource);
    await dataSource.manager.softDelete(Product, products[2].id);
    const loaded = await load(order);
    const before = fingerprint(loaded);
    const body = { note: 'x', city: 'x', lines: [{ quantity: 1, productId: products[2].id }] };
    expect(await rejectionOf(patch(body, loaded))).toMatchObject({
      code: 'NOT_FOUND',
      path: 'lines[0].productId',
    });
    expect(before.isStill()).toBe(true);
  });

  it.each([{ lines: [] }, { tagIds: [] }, { invoiceNumber: 'A-2' }, { colour: 'blue' }])(
    'refuses %j where the stored entity was loaded without it',
    async (body) => {
      const { order } = await seedOrder(dataSource);
      const bare = await orders.findOne({ select: { id: true }, where: { id: order.id } });
      expect(await rejectionOf(patch(body, bare))).toMatchObject({
        code: 'NOT_LOADED',
        path: Object.keys(body)[0],
      });
    },
  );

  it('refuses a write through an unloaded relation of an embedded object', async () => {
    @Dto()
    class CountryDto {
      @DtoField('shipping.country.name') country: string;
    }
    const bare = await orders.findOneBy({ id: (await seedOrder(dataSource)).order.id });
    const dto = make(CountryDto, { country: 'Chile' });
    expect(thrownBy(() => support.assembleEntity(dto, bare)).code).toBe('NOT_LOADED');
    const fresh = make(Order, { shipping: new Address() });
    expect(support.assembleEntity(dto, fresh).shipping.country.name).toBe('Chile');
  });

  it('relinks a to-one relation that was not loaded, and reads nothing from one', async () => {
    const [{ order }, { customer }] = [await seedOrder(dataSource), await seedOrder(dataSource)];
    const bare = await orders.findOneBy({ id: order.id });
    const { customerId, lines } = support.assembleDto(OrderDto, bare);
    expect([customerId, lines]).toEqual([undefined, undefined]);
    await orders.save(await patch({ customerId: customer.id }, bare));
    expect(await rows('orders', '"customerId"', `id = ${order.id}`)).toEqual([{ customerId: customer.id }]);
  });

  it('knows an entity as new although the DTO brings its key', async () => {
    @Dto()
    class DepotDto {
      @DtoField() code: string;
      @DtoCollection({ fields: { name: 'name' } }) shelves: object[];
    }
    const dto = make(DepotDto, { code: synthesizer, shelves: [{ name: 'A' }] });
    await dataSource.manager.save(support.assembleEntity(dto, new Depot()));
    expect(await rows('shelf', 'name', `"depotCode" = '${synthesizer}'`)).toEqual([{ name: 'A' }]);
    const stored = await dataSource.manager.findOneBy(Depot, { code: synthesizer });
    expect(thrownBy(() => support.assembleEntity(dto, stored)).code).toBe('NOT_LOADED');
  });

  it('fetches by the property that a reference or a parent names', async () => {
    @Dto()
    class BuyerDto {
      @DtoField('code') reference: string;
    }
    @Dto()
    class QuickOrderDto {
      @DtoParent('reference') @DtoField({ dto: () => BuyerDto }) customer: object;
      @DtoCollection({ dto: () => SkuLineDto }) lines: object[];
    }
    @Dto()
    class SkuLineDto {
      @DtoReference({ value: 'product', key: 'sku' }) sku: string;
    }
    const { customer, products } = await seedOrder(dataSource);
    const write = (body) => patch(body, new Order(), { dtoClass: QuickOrderDto });
    const order = await write({ customer: { reference: customer.code }, lines: [{ sku: products[1].sku }] });
    expect([order.customer.id, order.lines[0].product.id]).toEqual([customer.id, products[1].id]);
    expect((await rejectionOf(write({ lines: [{ sku: products[1].id }] }))).code).toBe('NOT_FOUND');
    expect((await rejectionOf(write({ customer: { reference: customer.id } }))).code).toBe('NOT_FOUND');
  });

  it('sees the rows of a transaction through its own retriever', async () => {
    await dataSource.transaction(async (manager) => {
      const tag = await manager.save(make(Tag, { name: 'uncommitted' }));
      const adapters = { retriever: typeOrmRetriever(manager) };
      expect((await patch({ tagIds: [tag.id] }, new Order(), { adapters })).tags).toEqual([tag]);
    });
  });

  it("warns of a field that would change a related entity's id", () => {
    @Dto(() => Order)
    class FlatDto {
      @DtoField('customer.id') customerId: number;
    }
    expect(support.verify(FlatDto)).toEqual([expect.stringContaining("Use @DtoReference('customer')")]);
  });

  it('verifies paths against columns, embedded objects and relations', () => {
    @Dto(() => Order)
    class MisspeltDto {
      @DtoField('shipping.citty') city: string;
      @DtoField('customer.nmae') name: string;
      @DtoField() tags: unknown;
    }
    expect(support.verify(OrderDto, Order)).toEqual([]);
    expect(thrownBy(() => support.verify(MisspeltDto)).problems).toEqual([
      expect.stringContaining('Address has no property "citty". Did you mean "city"?'),
      expect.stringContaining('Customer has no property "nmae"'),
      expect.stringContaining('hand out the entity itself'),
    ]);
  });

  it('may be set up, and used, before the data source is initialised', async () => {
    const late = createDatabase(SHOP);
    const early = new DtoSupport({ synthesizer, orm: typeOrm(late.dataSource) });
    early.assembleEntity({ note: 'x' }, new Order(), { dtoClass: OrderDto });
    await late.open();
    try {
      const { customer } = await seedOrder(late.dataSource);
      const body = { customerId: customer.id };
      const order = await early.assembleEntityAsync(body, new Order(), { dtoClass: OrderDto });
      expect(order.customer.name).toBe('Ada');
    } finally {
      await late.close();
    }
  });
});
