import { expect, it } from '@jest/globals';
import { Customer, shopRetriever } from '../fixtures/shop.js';
import { deepFreeze, json, make, thrownBy } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

class Pet {
  id;
}
class Cat extends Pet {
  lives;
}
class Dog extends Pet {
  breed;
}
class Kitten extends Cat {}

describeEveryWay('polymorphism', ({ Dto, DtoField, DtoReference, DtoCollection, createSupport }) => {
  @Dto({
    discriminator: 'type',
    subtypes: [
      { name: 'cat', dto: () => CatDto, entity: () => Cat },
      { name: 'dog', dto: () => DogDto, entity: () => Dog },
    ],
  })
  class PetDto {
    @DtoField() id;
  }
  @Dto()
  class CatDto extends PetDto {
    @DtoField() lives;
  }
  @Dto()
  class DogDto extends PetDto {
    @DtoField() breed;
    @DtoReference({ value: 'owner', entity: Customer }) ownerId;
  }
  @Dto()
  class HomeDto {
    @DtoCollection({ dto: PetDto, matchBy: 'id' }) pets;
  }
  const support = createSupport();
  const home = () => ({ pets: [make(Kitten, { id: 1, lives: 9 }), make(Dog, { id: 2, breed: 'pug' })] });
  const write = (pets, entity = home(), adapters?) =>
    support.assembleEntity({ pets }, entity, { dtoClass: HomeDto, adapters }).pets;

  it("reads each item as its entity's subtype, and names it", () => {
    const { pets } = support.assembleDto(HomeDto, {
      pets: [...home().pets, make(Pet, { id: 3 }), { type: 'cat', lives: 1 }],
    });
    expect(pets.map((pet) => pet.constructor)).toEqual([CatDto, DogDto, PetDto, CatDto]);
    expect(json(pets)).toEqual([
      { id: 1, lives: 9, type: 'cat' },
      { id: 2, breed: 'pug', type: 'dog' },
      { id: 3 },
      { lives: 1, type: 'cat' },
    ]);
    expect(json(support.assembleDto(CatDto, home().pets[0])).type).toBe('cat');
  });

  it('updates, replaces and creates by name, and leaves a frozen body alone', () => {
    const entity = home();
    const [kitten] = entity.pets;
    const body = deepFreeze([
      { id: 1, lives: 8 },
      { id: 2, type: 'cat', lives: 7, breed: 'x' },
      { type: 'dog' },
      make(CatDto),
    ]);
    expect(write(body, entity)).toStrictEqual([
      make(Kitten, { id: 1, lives: 8 }),
      make(Cat, { id: 2, lives: 7 }),
      new Dog(),
      new Cat(),
    ]);
    expect(entity.pets[0]).toBe(kitten);
  });

  it.each(['bird', '__proto__', 'constructor', 'toString', null, {}, undefined])(
    'refuses the name %p',
    (type) => {
      expect(thrownBy(() => write([{ type }]))).toMatchObject({
        code: 'INVALID_VALUE',
        message: 'pets[0].type: Expected "type" to be one of: cat, dog.',
      });
    },
  );

  it('creates a subtype at the top, but never swaps the entity that the caller holds', () => {
    const dog = { type: 'dog', breed: 'pug' };
    expect(support.assembleEntity(dog, Pet, { dtoClass: PetDto })).toStrictEqual(make(Dog, { breed: 'pug' }));
    for (const target of [new Cat(), Cat]) {
      expect(thrownBy(() => support.assembleEntity(dog, target, { dtoClass: PetDto })).code).toBe(
        'INVALID_VALUE',
      );
    }
  });

  it("batches the subtypes' references", () => {
    const retriever = shopRetriever();
    write(
      [
        { id: 2, ownerId: 1 },
        { type: 'dog', ownerId: 2 },
      ],
      home(),
      { retriever },
    );
    expect(retriever.calls).toEqual([[1, 2]]);
  });

  it('keeps the name on plain entities', () => {
    @Dto()
    class CardDto {
      @DtoField() last4;
    }
    @Dto({ discriminator: 'kind', subtypes: [{ name: 'card', dto: CardDto }] })
    class PaymentDto {}
    @Dto()
    class BillDto {
      @DtoField({ dto: PaymentDto }) payment;
    }
    const bills = createSupport();
    const body = { payment: { kind: 'card', last4: '1234' } };
    expect(bills.assembleEntity(body, {}, { dtoClass: BillDto })).toStrictEqual(body);
    expect(bills.assembleDto(BillDto, body).payment).toBeInstanceOf(CardDto);
    expect(thrownBy(() => bills.assembleDto(BillDto, { payment: { kind: 'cash' } })).path).toBe(
      'payment.kind',
    );
  });

  it("keeps a subtype's own DTO to that subtype", () => {
    expect(support.assembleEntities([make(CatDto, { lives: 1 }), new DogDto()], Pet)).toStrictEqual([
      make(Cat, { lives: 1 }),
      new Dog(),
    ]);
    expect(support.assembleEntity(new CatDto(), Kitten)).toBeInstanceOf(Kitten);
    expect(support.assembleEntity({ lives: 1 }, {}, { dtoClass: CatDto })).toEqual({ lives: 1, type: 'cat' });
    expect(thrownBy(() => support.assembleEntity(new CatDto(), new Dog())).code).toBe('INVALID_VALUE');
    expect(() => support.assembleEntity({ type: 'dog' }, Pet, { dtoClass: CatDto })).toThrow('one of: cat.');
  });

  it('passes the family on through from, or says why it cannot', () => {
    @Dto({ from: [PetDto] })
    class PatchDto {}
    @Dto({ from: [PetDto], omit: ['id'] })
    class NarrowDto {}
    const write = (dtoClass) => createSupport().assembleEntity({ lives: 2 }, new Cat(), { dtoClass });
    expect(write(PatchDto).lives).toBe(2);
    expect(() => write(NarrowDto)).toThrow('subtypes cannot be narrowed');
  });
});
