import { expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoRepository, DtoSupport } from 'nestjs-geda/core';
import { mikroOrm } from 'nestjs-geda/mikro-orm';
import { writesIn } from '../support/database-server.js';
import { json } from '../support/helpers.js';
import { Embeddable, Embedded, Entity, PrimaryKey, Property, useDatabase } from './mikro-orm-database.js';

@Embeddable({ abstract: true, discriminatorColumn: 'type' })
abstract class Animal {
  @Property({ type: 'string' }) type;
  @Property({ type: 'string' }) name;
}
@Embeddable({ discriminatorValue: 'cat' })
class Cat extends Animal {
  @Property({ type: 'integer', nullable: true }) lives;
}
@Embeddable({ discriminatorValue: 'dog' })
class Dog extends Animal {
  @Property({ type: 'integer' }) tricks;
}
@Entity()
class Owner {
  @PrimaryKey({ type: 'integer' }) id;
  @Property({ type: 'string' }) name;
  @Embedded(() => [Cat, Dog], { nullable: true }) pet;
  @Embedded(() => [Cat, Dog], { nullable: true, object: true }) former;
  @Embedded(() => [Cat, Dog], { nullable: true, array: true }) guests;
}

@Dto({
  discriminator: 'type',
  subtypes: [
    { name: 'cat', dto: () => CatDto, entity: () => Cat },
    { name: 'dog', dto: () => DogDto, entity: () => Dog },
  ],
})
class PetDto {
  @DtoField() name;
}
@Dto()
class CatDto extends PetDto {
  @DtoField() lives;
}
@Dto()
class DogDto extends PetDto {
  @DtoField() tricks;
}
@Dto(() => Owner)
class NameDto {
  @DtoField({ readOnly: true }) id;
  @DtoField() name;
}
@Dto(() => Owner)
class OwnerDto extends NameDto {
  @DtoField({ dto: () => PetDto }) pet;
  @DtoField({ dto: () => PetDto }) former;
  @DtoCollection({ dto: () => PetDto }) guests;
}

const { orm, rows, sqlOf } = useDatabase([Owner, Animal, Cat, Dog]);
const support = new DtoSupport({ orm: mikroOrm(orm.em) });
const [names, owners] = [NameDto, OwnerDto].map((dto) => new DtoRepository<any>(support, dto));
const [cat, dog] = [
  { type: 'cat', name: 'Tom', lives: 9 },
  { type: 'dog', name: 'Tom', tricks: 2 },
];
const petOf = async (id) => json(await rows('owner', 'pet_type, pet_lives, pet_tricks', `id = ${id}`))[0];

it('stores each class of a polymorphic embeddable, and replaces one by another', async () => {
  const sent = { name: 'Ada', pet: cat, former: dog, guests: [cat, dog] };
  const { id, ...made } = json(await owners.create(sent));
  expect([made, await petOf(id)]).toEqual([sent, { pet_type: 'cat', pet_lives: 9, pet_tricks: null }]);

  const swapped = { pet: dog, former: cat, guests: [dog] };
  expect(json(await owners.patch(id, swapped))).toEqual({ id, name: 'Ada', ...swapped });
  expect(await petOf(id)).toEqual({ pet_type: 'dog', pet_lives: null, pet_tricks: 2 });
  expect(writesIn(await sqlOf(() => owners.patch(id, { pet: dog, former: cat })))).toEqual([]);

  await owners.patch(id, { pet: null });
  expect(await petOf(id)).toEqual({ pet_type: null, pet_lives: null, pet_tricks: null });
  expect(json(await owners.patch(id, { pet: cat })).pet).toEqual(cat);
});

it('leaves a polymorphic embeddable alone where the DTO does not map it', async () => {
  const { id } = await names.create({ name: 'Bo' });
  await owners.patch(id, { pet: cat });
  expect(json(await names.patch(id, { name: 'Cy' }))).toEqual({ id, name: 'Cy' });
  expect(json(await owners.get(id)).pet).toEqual(cat);
});
