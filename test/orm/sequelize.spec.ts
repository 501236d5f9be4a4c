import { describe, expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoReference, DtoSupport } from 'nestjs-geda/core';
import { DataTypes, Sequelize } from 'sequelize';
import { json, thrownBy } from '../support/helpers.js';
import { SYNTHESIZERS } from '../support/styles.js';

// Nothing connects until a query runs.
const sequelize = new Sequelize({ dialect: 'postgres', define: { timestamps: false } });
const Maker: any = sequelize.define('Maker', { name: DataTypes.TEXT });
const Part: any = sequelize.define('Part', { name: DataTypes.TEXT });
const Car: any = sequelize.define('Car', { seats: DataTypes.INTEGER, extras: DataTypes.JSON });
Car.belongsTo(Maker, { as: 'maker', foreignKey: 'makerId' });
Car.hasMany(Part, { as: 'parts' });

const stored = (row, include = []) =>
  Car.build({ id: 1, makerId: 1, ...row }, { isNewRecord: false, raw: true, include });
const withMaker = () => stored({ maker: { id: 1, name: 'Old' } }, [Car.associations.maker]);

@Dto(() => Car)
class CarDto {
  @DtoReference({ value: 'maker', entity: () => Maker }) makerId: number;
  @DtoField({ value: 'maker.name', readOnly: true }) maker: string;
  @DtoField('extras.colour') colour: string;
  @DtoField({ types: [String, Number] }) seats: string;
}

describe.each(SYNTHESIZERS)('Sequelize models (%s)', (synthesizer) => {
  const retriever = { retrieveByPrimaryKey: (_interface, _class, id) => Maker.build({ id, name: 'New' }) };
  const support = new DtoSupport({ synthesizer, adapters: { retriever } });
  const patch = (body, car, dtoClass: any = CarDto): any => support.assembleEntity(body, car, { dtoClass });

  it.each([2, null])('get the foreign key %j through a reference', (makerId) => {
    for (const car of [stored({}), withMaker()]) {
      expect(support.assembleDto(CarDto, car).makerId).toBe(1);
      patch({ makerId }, car);
      expect([car.changed(), car.makerId, support.assembleDto(CarDto, car).makerId]).toEqual([
        ['makerId'],
        makerId,
        makerId,
      ]);
    }
  });

  it('have nothing to save when the same key is sent, or the write fails', () => {
    const car = patch({ makerId: 1 }, withMaker());
    const before = json(car);
    thrownBy(() => patch({ makerId: 2, seats: 'many' }, car));
    expect([car.changed(), json(car), car.maker.name]).toEqual([false, before, 'Old']);
  });

  it('drop an included row when its foreign key is written', () => {
    @Dto()
    class FlatDto {
      @DtoField() makerId: number;
      @DtoField({ value: 'maker.name', readOnly: true }) maker: string;
    }
    expect(json(support.assembleDto(FlatDto, patch({ makerId: 2 }, withMaker(), FlatDto)))).toEqual({
      makerId: 2,
    });
  });

  it('have their associations recognised, with a warning for what save() skips', () => {
    @Dto(() => Car)
    class PartsDto {
      @DtoCollection({ fields: { id: { readOnly: true }, name: 'name' }, matchBy: 'id' }) parts: object[];
      @DtoField('maker.name') maker: string;
    }
    expect(support.verify(CarDto, Car, { strict: true })).toEqual([]);
    expect(support.verify(PartsDto, Car, { strict: true })).toEqual([
      expect.stringMatching(/^PartsDto.parts: .*save\(\) skips the association "parts"/),
      expect.stringMatching(/^PartsDto.maker: .*save\(\) skips the association "maker"/),
    ]);
  });

  it('give a selected alias', () => {
    @Dto()
    class CountDto {
      @DtoField({ readOnly: true }) partCount: number;
    }
    expect(support.assembleDto(CountDto, stored({ partCount: 4 })).partCount).toBe(4);
  });

  it('refuse a path into a JSON attribute that was not selected', () => {
    expect(thrownBy(() => patch({ colour: 'red' }, stored({}))).code).toBe('NOT_LOADED');
    expect(patch({ colour: 'red' }, stored({ extras: null })).extras).toEqual({ colour: 'red' });
  });
});
