import { describe, expect, it } from '@jest/globals';
import mongoose from 'mongoose';
import { Dto, DtoCollection, DtoField, DtoSupport } from 'nestjs-geda/core';
import { DataTypes, Sequelize } from 'sequelize';
import { json, thrownBy } from '../support/helpers.js';
import { SYNTHESIZERS } from '../support/styles.js';

@Dto()
class LineDto {
  @DtoField() sku: string;
  @DtoField() quantity: number;
}

@Dto()
class OrderDto {
  @DtoField() email: string;
  @DtoField('shipping.city') city: string;
  @DtoField('extras.colour') colour: string;
  @DtoCollection({ dto: () => LineDto, matchBy: 'sku' }) lines: LineDto[];
  @DtoField({ types: [String, Number] }) total: string;
}

const row = () => ({
  email: 'ada@example.com',
  secret: 'internal',
  shipping: { city: 'Oslo', zip: '0150' },
  extras: { colour: 'red', gift: true },
  lines: [
    { sku: 'pen', quantity: 1, remark: 'first' },
    { sku: 'ink', quantity: 2, remark: 'second' },
  ],
  total: 30,
});

const body = {
  email: 'GRACE@example.com',
  secret: 'leaked',
  city: 'Bergen',
  colour: 'blue',
  lines: [
    { sku: 'ink', quantity: 5 },
    { sku: 'pad', quantity: 7 },
  ],
};

const Document = mongoose.model(
  'Order',
  new mongoose.Schema({
    email: { type: String, lowercase: true },
    secret: String,
    shipping: { city: String, zip: String },
    extras: mongoose.Schema.Types.Mixed,
    lines: [new mongoose.Schema({ sku: String, quantity: Number, remark: String }, { _id: false })],
    total: Number,
  }),
);

// Nothing connects until a query runs.
const Model = new Sequelize({ dialect: 'postgres' }).define(
  'Order',
  {
    email: {
      type: DataTypes.TEXT,
      set(value: string) {
        this.setDataValue('email', value.toLowerCase());
      },
    },
    secret: DataTypes.TEXT,
    shipping: DataTypes.JSON,
    extras: DataTypes.JSON,
    lines: DataTypes.JSON,
    total: DataTypes.INTEGER,
  },
  { timestamps: false },
);

const MODELS = {
  'a Mongoose document': {
    type: Document,
    stored: () => Document.hydrate(row()),
    contentOf: (document) => ({ ...document.toObject(), _id: undefined }),
    changesOf: (document) => document.modifiedPaths().filter((path) => !path.includes('.')),
  },
  'a Sequelize model': {
    type: Model,
    stored: () => Model.build(row(), { isNewRecord: false, raw: true }),
    contentOf: (model) => ({ ...model.toJSON(), id: undefined }),
    changesOf: (model) => model.changed() || [],
  },
};

describe.each(SYNTHESIZERS)('entities with no plug-in (%s)', (synthesizer) => {
  const support = new DtoSupport({ synthesizer });
  const patch = (dto, entity): any => support.assembleEntity(dto, entity, { dtoClass: OrderDto });
  const read = {
    email: 'ada@example.com',
    city: 'Oslo',
    colour: 'red',
    lines: [
      { sku: 'pen', quantity: 1 },
      { sku: 'ink', quantity: 2 },
    ],
    total: '30',
  };
  const written = {
    ...row(),
    email: 'grace@example.com',
    shipping: { city: 'Bergen', zip: '0150' },
    extras: { colour: 'blue', gift: true },
    lines: [
      { sku: 'ink', quantity: 5, remark: 'second' },
      { sku: 'pad', quantity: 7 },
    ],
  };

  it('reads and writes a plain row', () => {
    expect(support.assembleDto(OrderDto, row())).toEqual(read);
    expect(patch(body, row())).toEqual({ ...written, email: body.email });
  });

  describe.each(Object.entries(MODELS))('%s', (_title, { type, stored, contentOf, changesOf }) => {
    it('gives its declared fields only', () => {
      expect(json(support.assembleDto(OrderDto, stored()))).toEqual(read);
    });

    it('is written through its setters', () => {
      expect(contentOf(patch(body, stored()))).toEqual(written);
    });

    it.each([
      [{ email: 'grace@example.com' }, 'email'],
      [{ city: 'Bergen' }, 'shipping'],
      [{ colour: 'blue' }, 'extras'],
      [{ lines: [{ sku: 'pen', quantity: 9 }, { sku: 'ink' }] }, 'lines'],
      [{ lines: [{ sku: 'ink' }] }, 'lines'],
    ])('tracks %j as a change of %s alone', (dto, changed) => {
      expect(changesOf(patch(dto, stored()))).toEqual([changed]);
    });

    it('tracks no change when a DTO is written back as it was read', () => {
      expect(changesOf(patch(read, stored()))).toEqual([]);
    });

    it('is created from a DTO', () => {
      expect(contentOf(patch(body, type))).toEqual({
        email: written.email,
        shipping: { city: 'Bergen' },
        extras: { colour: 'blue' },
        lines: body.lines,
      });
    });

    it.each([body, { colour: 'blue' }, { lines: [] }])('has nothing to save after %j has failed', (dto) => {
      const entity = stored();
      expect(thrownBy(() => patch({ ...dto, total: 'many' }, entity)).path).toBe('total');
      expect(contentOf(entity)).toEqual(row());
      expect(changesOf(entity)).toEqual([]);
      expect(changesOf(patch({ lines: [{ sku: 'pen', quantity: 9 }, { sku: 'ink' }] }, entity))).toEqual([
        'lines',
      ]);
    });

    it('still tracks its earlier changes after a failed write', () => {
      const entity = patch({ colour: 'green' }, stored());
      thrownBy(() => patch({ ...body, total: 'many' }, entity));
      expect(contentOf(entity).extras.colour).toBe('green');
      expect(changesOf(entity)).toEqual(['extras']);
    });
  });
});
