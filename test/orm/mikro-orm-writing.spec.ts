import { describe, expect, it } from '@jest/globals';
import { Reference, RequestContext, wrap } from '@mikro-orm/core';
import { Dto, DtoCollection, DtoField, DtoParent, DtoReference, DtoSupport } from 'nestjs-geda/core';
import { findOptionsFor, mikroOrm, mikroOrmRetriever } from 'nestjs-geda/mikro-orm';
import { make, rejectionOf, thrownBy } from '../support/helpers.js';
import { SYNTHESIZERS } from '../support/styles.js';
import { useDatabase } from './mikro-orm-database.js';
import { Customer, Invoice, Line, Order, Product, seedOrder, SHOP, Tag } from './mikro-orm-shop.js';
import { EditableOrderDto, LineDto } from './order-dtos.js';

@Dto()
class OrderDto extends EditableOrderDto {
  @DtoField({ fields: { number: 'number' } }) invoice: object;
}

const refuse = {
  convertToEntity() {
    throw new Error('Refused');
  },
};

/** Fails after every other field has been written. */
@Dto()
class DoomedOrderDto extends OrderDto {
  @DtoField({ value: 'secret', converter: refuse, writeOnly: true }) last: string;
}

@Dto()
class DoomedLinksDto {
  @DtoReference('invoice') invoiceId: number;
  @DtoReference({ value: 'lines', many: true }) lineIds: number[];
  @DtoField({ value: 'secret', converter: refuse }) last: string;
}

const { orm, sqlOf, rows } = useDatabase(SHOP);
const { em } = orm;
const orders = em.getRepository(Order);
const load = ({ id }) => orders.findOneOrFail(id, findOptionsFor(OrderDto, orders));
const inRequest = (work) => () => RequestContext.create(em, work);

describe.each(SYNTHESIZERS)('writing MikroORM entities (%s)', (synthesizer) => {
  const support = new DtoSupport({ synthesizer, orm: mikroOrm(em) });
  const patch = (body, order, options = {}) =>
    support.assembleEntityAsync(body, order, { dtoClass: OrderDto, ...options });
  const test = (title, work) => it(title, inRequest(work));

  test('removes, updates and adds children in the same collection', async () => {
    const seed = await seedOrder(orm);
    const order = await load(seed.order);
    const { lines } = order;
    const kept = seed.order.lines[1].id;
    const added = { quantity: 7, productId: seed.products[2].id };
    await patch({ lines: [{ id: kept, quantity: 5 }, added], secret: 'leaked' }, order);
    await em.flush();
    expect(order.lines).toBe(lines);
    expect(await rows('line', 'id, quantity, remark, product_id', `order_id = ${order.id}`)).toEqual([
      { id: kept, quantity: 5, remark: 'second', product_id: seed.products[1].id },
      { id: expect.any(Number), quantity: 7, remark: '', product_id: seed.products[2].id },
    ]);
    expect(await rows('orders', 'secret', `id = ${order.id}`)).toEqual([{ secret: 'internal' }]);
  });

  test('changes one field of an embeddable or a JSON column, and keeps the others', async () => {
    const order = await patch({ city: 'Bergen', colour: 'blue' }, await load((await seedOrder(orm)).order));
    await em.flush();
    expect(await rows('orders', 'shipping_city, shipping_zip', `id = ${order.id}`)).toEqual([
      { shipping_city: 'Bergen', shipping_zip: '0150' },
    ]);
    const [{ extras }] = await rows('orders', 'extras', `id = ${order.id}`);
    expect(typeof extras === 'string' ? JSON.parse(extras) : extras).toEqual({ gift: true, colour: 'blue' });
  });

  test('replaces the rows of a many-to-many relation', async () => {
    const { order, tags } = await seedOrder(orm);
    await patch({ tagIds: [tags[1].id, `${tags[2].id}`] }, await load(order));
    await em.flush();
    expect(await rows('orders_tags', 'tag_id', `order_id = ${order.id}`)).toEqual([
      { tag_id: tags[1].id },
      { tag_id: tags[2].id },
    ]);
  });

  test('stores a relation with a fixed order in the order of its keys', async () => {
    @Dto()
    class WishesDto {
      @DtoReference({ value: 'wishes', many: true }) ids: number[];
    }
    const seed = await seedOrder(orm);
    const order = await orders.findOneOrFail(seed.order.id, findOptionsFor(WishesDto, orders));
    const all = seed.products.map(({ id }) => id);
    for (const ids of [all, all.toReversed(), all.slice(1)]) {
      await support.assembleEntityAsync(make(WishesDto, { ids }), order);
      await em.flush();
      const stored = await rows('orders_wishes', 'product_id', `order_id = ${order.id}`, 'id');
      expect(stored.map((row) => row.product_id)).toEqual(ids);
    }
  });

  test('runs no SQL when a DTO is written back unchanged', async () => {
    const order = await load((await seedOrder(orm)).order);
    await patch(support.assembleDto(OrderDto, order), order);
    expect(await sqlOf(() => em.flush())).toEqual([]);
  });

  test('creates an entity with inferred classes, and wraps a reference in a Ref', async () => {
    const { customer, tags, products } = await seedOrder(orm);
    const body = {
      city: 'Oslo',
      invoice: { number: 'B-2' },
      customerId: customer.id,
      lines: [{ quantity: 1, productId: products[0].id }],
      tagIds: [tags[0].id],
    };
    for (const target of [Order, new Order()]) {
      const order = await patch(body, target);
      expect(Reference.isReference(order.customer)).toBe(true);
      await em.persist(order).flush();
      em.clear();
      expect(support.assembleDto(OrderDto, await load(order))).toMatchObject(body);
    }
  });

  test('creates a member that a just inserted entity never had', async () => {
    const order = new Order();
    await em.persist(order).flush();
    await patch({ invoice: { number: 'C-3' } }, order);
    expect(order.invoice).toBeInstanceOf(Invoice);
  });

  test('looks up 500 references in one query', async () => {
    const skus = Array.from({ length: 500 }, (_, index) => `${synthesizer}-${index}`);
    await em.insertMany(
      Product,
      skus.map((sku) => ({ sku })),
    );
    const ids = await rows('product', 'id', `sku like '${synthesizer}-%'`);
    const order = new Order();
    const lines = ids.map(({ id }) => ({ quantity: 1, productId: id }));
    expect(await sqlOf(() => patch({ lines }, order))).toHaveLength(1);
    expect(order.lines.map(({ product }) => product.sku)).toEqual(skus);
  });

  test('does not find a row that a default filter hides', async () => {
    const { products } = await seedOrder(orm);
    await em.nativeUpdate(Product, products[2].id, { deletedAt: new Date() });
    const body = { lines: [{ productId: products[2].id }] };
    expect((await rejectionOf(patch(body, new Order()))).code).toBe('NOT_FOUND');
  });

  test('reads a key without loading its entity, and leaves unloaded relations out', async () => {
    @Dto()
    class PeekDto {
      @DtoReference('customer') customerId: number;
      @DtoField('invoice.id') invoiceId: number;
      @DtoField('customer.name') name = 'untouched';
      @DtoField({ fields: { id: 'id' } }) invoice = 'untouched';
      @DtoCollection({ dto: () => LineDto }) lines = 'untouched';
    }
    const { order, customer } = await seedOrder(orm);
    const bare = await orders.findOneOrFail(order.id);
    const read = async () =>
      expect(await support.assembleDtoAsync(PeekDto, bare)).toEqual(
        make(PeekDto, { customerId: customer.id, invoiceId: order.invoice.id }),
      );
    expect(await sqlOf(read)).toEqual([]);
    await bare.customer.load();
    expect(support.assembleDto(PeekDto, bare).name).toBe('Ada');
  });

  test('refuses a write into a relation that was not loaded', async () => {
    const { order } = await seedOrder(orm);
    const entities = [
      await em.fork().findOneOrFail(Order, order.id),
      await em.fork().findOneOrFail(Order, order.id, { fields: ['note'] }),
      em.fork().getReference(Order, order.id),
    ];
    for (const entity of entities) {
      for (const body of [{ lines: [] }, { tagIds: [] }, { invoice: { number: 'x' } }]) {
        expect((await rejectionOf(patch(body, entity))).code).toBe('NOT_LOADED');
      }
    }
  });

  test('clears and relinks a reference that was not loaded', async () => {
    const [{ order }, { customer }] = [await seedOrder(orm), await seedOrder(orm)];
    const bare = await orders.findOneOrFail(order.id);
    for (const customerId of [null, customer.id]) {
      await patch({ customerId }, bare);
      await em.flush();
      expect(await rows('orders', 'customer_id', `id = ${order.id}`)).toEqual([{ customer_id: customerId }]);
    }
  });

  test('reads and writes a scalar behind a Ref', async () => {
    @Dto()
    class BiographyDto {
      @DtoField() biography: string;
    }
    const customers = em.getRepository(Customer);
    const { id } = (await seedOrder(orm)).customer;
    const customer = await customers.findOneOrFail(id, findOptionsFor(BiographyDto, customers));
    expect(support.assembleDto(BiographyDto, customer).biography).toBe('Long');
    support.assembleEntity(make(BiographyDto, { biography: 'Short' }), customer);
    await em.flush();
    expect(await rows('customer', 'biography', `id = ${id}`)).toEqual([{ biography: 'Short' }]);
  });

  describe('after a failed write', () => {
    /** Loads two orders with both ends of every relation, and checks that a write leaves no trace on them. */
    async function expectNoTrace(dtoClass, bodyFor) {
      const seeds = [await seedOrder(orm), await seedOrder(orm)];
      const populate = [
        'lines.discounts',
        'lines.product',
        'invoice',
        'customer.orders',
        'tags.orders',
      ] as const;
      const loaded = await orders.find(
        seeds.map(({ order }) => order.id),
        { populate, orderBy: { id: 'asc' } },
      );
      const state = () =>
        loaded.map((order) => ({
          ...wrap(order).toPOJO(),
          indexes: Object.entries(order.lines).flatMap(([key, line]) =>
            line instanceof Line ? [key, line.id] : [],
          ),
          dirty: [order.lines, order.tags, order.customer.$.orders].map((items) => items.isDirty()),
        }));
      const before = state();
      const error = await rejectionOf(patch({ ...bodyFor(seeds[1]), last: 'x' }, loaded[0], { dtoClass }));
      expect(error).toMatchObject({ code: 'ADAPTER_FAILED', path: 'last' });
      expect(state()).toEqual(before);
      expect(await sqlOf(() => em.flush())).toEqual([]);
    }

    test('columns, embeddables and JSON are as they were', () =>
      expectNoTrace(DoomedOrderDto, () => ({ note: 'x', city: 'x', colour: 'x', invoice: { number: 'x' } })));

    test('removed children, and theirs, are no orphans', () =>
      expectNoTrace(DoomedOrderDto, () => ({ lines: [{ quantity: 9 }], invoice: null })));

    test('the inverse sides are as they were', () =>
      expectNoTrace(DoomedOrderDto, ({ customer, tags }) => ({
        customerId: customer.id,
        tagIds: [tags[0].id],
      })));

    test('what was taken from another owner is back there', () =>
      expectNoTrace(DoomedLinksDto, ({ order }) => ({
        invoiceId: order.invoice.id,
        lineIds: [order.lines[0].id],
      })));

    test('no stored entity holds on to a new one', async () => {
      const { customer, tags } = await seedOrder(orm);
      const stored = await em.findOneOrFail(Customer, customer.id, { populate: ['orders'] });
      await em.findOneOrFail(Tag, tags[0].id, { populate: ['orders'] });
      const body = { customerId: customer.id, tagIds: [tags[0].id], last: 'x' };
      for (const target of [Order, em.create(Order, {} as any, { persist: false })]) {
        await rejectionOf(patch(body, target, { dtoClass: DoomedOrderDto }));
      }
      expect(stored.orders.count()).toBe(1);
      expect(await sqlOf(() => em.flush())).toEqual([]);
    });
  });

  test('fetches by the property that a reference or a parent names', async () => {
    @Dto()
    class SkuDto {
      @DtoReference({ value: 'product', key: 'sku' }) sku: string;
      @DtoParent('ref') @DtoField({ value: 'order.customer', fields: { ref: 'code' } }) buyer: object;
    }
    const { products, customer } = await seedOrder(orm);
    const write = (body) => patch(body, new Line(), { dtoClass: SkuDto });
    const line = await write({ sku: products[1].sku, buyer: { ref: customer.code } });
    expect([line.product.id, line.order.customer.id]).toEqual([products[1].id, customer.id]);
    expect((await rejectionOf(write({ sku: products[1].id }))).code).toBe('NOT_FOUND');
  });

  it('fetches into the entity manager of each request, or the one that a call names', async () => {
    const { customer } = await seedOrder(orm);
    const fetch = async (options?) =>
      (await patch({ customerId: customer.id }, new Order(), options)).customer.unwrap();
    const request = inRequest(async () => [await fetch(), em.getReference(Customer, customer.id)]);
    const [first, second]: any[] = await Promise.all([request(), request()]);
    expect(first[0]).toBe(first[1]);
    expect(second[0]).toBe(second[1]);
    expect(first[0]).not.toBe(second[0]);
    const fork = em.fork();
    expect(await fetch({ adapters: { retriever: mikroOrmRetriever(fork) } })).toBe(
      fork.getReference(Customer, customer.id),
    );
  });

  it('verifies paths against properties, embeddables and relations', () => {
    @Dto(() => Order)
    class MisspeltDto {
      @DtoField('shipping.citty') city: string;
      @DtoField('customer.nmae') name: string;
    }
    expect(support.verify(OrderDto, Order)).toEqual([]);
    expect(thrownBy(() => support.verify(MisspeltDto)).problems).toEqual([
      expect.stringContaining('Address has no property "citty"'),
      expect.stringContaining('Customer has no property "nmae"'),
    ]);
  });

  test('reads and writes the columns of an entity without the plug-in', async () => {
    const plain = new DtoSupport({ synthesizer });
    const line = await em.findOneOrFail(Line, (await seedOrder(orm)).order.lines[0].id);
    expect(plain.assembleDto(LineDto, line).quantity).toBe(1);
    plain.assembleEntity({ quantity: 3 }, line, { dtoClass: LineDto });
    await em.flush();
    expect(await rows('line', 'quantity', `id = ${line.id}`)).toEqual([{ quantity: 3 }]);
  });
});
