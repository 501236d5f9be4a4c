import { expect, it } from '@jest/globals';
import { Dto, DtoField, DtoRepository } from 'nestjs-geda/core';
import { rejectionOf } from '../support/helpers.js';

export function itNamesMistakes({ repositories, allRows, entities: { Product } }) {
  it('names the column that a new row needs and no field writes', async () => {
    @Dto(() => Product)
    class ProductDto {
      @DtoField() name;
    }
    const products = new DtoRepository<any, any>(repositories().support, ProductDto);
    const before = await allRows();
    const { code, message, cause } = await rejectionOf(products.create({ name: 'Figs' }));
    expect([code, await allRows()]).toEqual(['INVALID_MAPPING', before]);
    expect(message).toMatch(/^ProductDto: a new row needs \w+\.tenant, which no field writes/);
    expect(cause).toBeDefined();
    expect(await products.create({ name: 'Figs' }, { beforeSave: (row) => (row.tenant = 1) })).toEqual({
      name: 'Figs',
    });
  });

  it('does not call a field missing that the caller may not write', async () => {
    @Dto(() => Product)
    class ProductDto {
      @DtoField() name;
      @DtoField({ groups: ['staff'] }) tenant;
    }
    const products = new DtoRepository<any>(repositories().support, ProductDto);
    expect((await rejectionOf(products.create({ name: 'Figs', tenant: 1 }))).message).toBe(
      'tenant: A new row needs this, and the caller may not write it.',
    );
  });

  it('tells a condition from a key, and lists the options of a call', async () => {
    const { orders } = repositories();
    expect((await rejectionOf(orders.findOne({ where: { id: 1 } }))).message).toContain(
      'Only find takes { where }',
    );
    expect((await rejectionOf(orders.find({ limit: 1 }))).message).toContain(
      'no option "limit". It takes: where, orderBy, skip, take',
    );
  });

  it('takes an empty text for no skip or take, as a form sends it', async () => {
    expect((await repositories().orders.find({ skip: '', take: '' })).items).toHaveLength(3);
  });
}
