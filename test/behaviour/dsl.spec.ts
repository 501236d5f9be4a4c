import { describe, expect, it } from '@jest/globals';
import { DefaultBeanFactory, Dto, DtoAssembler, DtoField, DtoSupport, Registries } from 'nestjs-geda/core';
import { json, make, retrieverOf } from '../support/helpers.js';

class Person {
  id = 1;
  name = 'Ada';
  born = 1815;
}
class Employee extends Person {}
class Manager extends Employee {}
class Robot {
  id = 2;
  name = 'R2';
}
class PersonDto {
  id;
  name;
  born;
  nickname;
}

const read = (registry, entity, dtoClass: any = PersonDto) =>
  json(new DtoSupport().assembleDto(dtoClass, entity, { registry }));

describe('the DSL', () => {
  it('resumes a pair and a field that are named again', () => {
    const registry = Registries.registry();
    registry.dto(PersonDto).forEntity(Person).withField('name').readOnly();
    registry
      .dto(PersonDto)
      .forEntity(new Person())
      .withField('id')
      .and()
      .withField('name')
      .converter({ convertToDto: (name: string) => name + '!' });
    expect(read(registry, new Person())).toEqual({ id: 1, name: 'Ada!' });
    expect(new DtoSupport().assembleEntity(make(PersonDto, { name: 'Bo' }), Person, { registry }).name).toBe(
      'Ada',
    );
  });

  it('resumes a virtual field as one', () => {
    const registry = Registries.registry();
    const context = registry.dto(PersonDto).forEntityGeneric();
    context.withField('nickname').forVirtual();
    context.withField('nickname').converter({ convertToDto: (person: Person) => person.name[0] });
    expect(read(registry, new Person())).toEqual({ nickname: 'A' });
  });

  it('picks the exact class, the nearest ancestor, the generic mapping, then the decorators', () => {
    @Dto()
    class CardDto {
      @DtoField('born') label;
    }
    const registry = Registries.registry();
    const labelled = (context, label) =>
      context
        .withField('label')
        .forVirtual()
        .converter({ convertToDto: () => label });
    const labels = () => [Employee, Manager, Person].map((type) => read(registry, new type(), CardDto).label);
    expect(labels()).toEqual([1815, 1815, 1815]);
    labelled(registry.dto(CardDto).forEntity(Employee), 'employee');
    expect(labels()).toEqual(['employee', 'employee', 1815]);
    labelled(registry.dto(CardDto).forEntityGeneric(), 'generic');
    labelled(registry.dto(CardDto).forEntity(Manager), 'manager');
    expect(labels()).toEqual(['employee', 'manager', 'generic']);
  });

  it('says which entities a DTO is mapped for, when none fits', () => {
    const registry = Registries.registry();
    registry.dto(PersonDto).forEntity(Person).withField('name');
    expect(() => read(registry, new Robot())).toThrow('mapped for Person, but not for Robot');
    expect(read(registry, { name: 'row' })).toEqual({ name: 'row' });
  });

  it('maps each item by its own class, unless entityGenericType names one', () => {
    class StaffDto {
      own;
      named;
      keyed;
    }
    const registry = Registries.registry(new DefaultBeanFactory({ person: Person }));
    registry.dto(PersonDto).forEntity(Person).withField('id');
    registry.dto(PersonDto).forEntity(Manager).withField('name');
    const staff = registry.dto(StaffDto).forEntityGeneric();
    staff.withCollection('own').forField('people').dto(PersonDto).readOnly();
    staff.withCollection('named').forField('people').dto(PersonDto).readOnly().entityGenericType(Person);
    staff
      .withMap('keyed')
      .forField('people')
      .dto(PersonDto)
      .entityCollectionMapKey('name')
      .entityGenericTypeKey('person');
    expect(read(registry, { people: [make(Person, { name: 'Bo' }), new Manager()] }, StaffDto)).toEqual({
      own: [{ id: 1 }, { name: 'Ada' }],
      named: [{ id: 1 }, { id: 1 }],
      keyed: { Bo: { id: 1 }, Ada: { id: 1 } },
    });
  });

  it("batches the references of a subclass's own mapping", () => {
    class StaffDto {
      people;
    }
    const registry = Registries.registry();
    const base = registry.dto(PersonDto).forEntity(Person).withField('id');
    registry.dto(PersonDto).useContextFor(base, Manager).withReference('nickname').forField('deputy');
    registry
      .dto(StaffDto)
      .forEntityGeneric()
      .withCollection('people')
      .dto(PersonDto)
      .entity(Person)
      .matchBy('id');
    const retriever = retrieverOf([{ id: 1 }, { id: 2 }]);
    const body = make(StaffDto, { people: [1, 2].map((id) => ({ id, nickname: id })) });
    new DtoSupport({ adapters: { retriever } }).assembleEntity(
      body,
      { people: [1, 2].map((id) => make(Manager, { id })) },
      { registry },
    );
    expect(retriever.calls).toEqual([[1, 2]]);
  });

  it('answers has for the exact pair only', () => {
    const context = Registries.registry().dto(PersonDto);
    const [pair, generic] = [context.forEntity(Person), context.forEntityGeneric()];
    expect([context.has(Person) === pair, context.has(Object) === generic, context.has(Employee)]).toEqual([
      true,
      true,
      undefined,
    ]);
  });

  it('copies a mapping with useContextFor', () => {
    const registry = Registries.registry(new DefaultBeanFactory({ robot: Robot }));
    const original = registry.dto(PersonDto).forEntity(Person);
    registry.dto(PersonDto).useContextFor(original.withField('id'), 'robot').withField('name');
    original.withField('id').forField('born');
    expect([read(registry, new Person()), read(registry, new Robot())]).toEqual([
      { id: 1815 },
      { id: 2, name: 'R2' },
    ]);
  });

  it('binds the fields that two classes share', () => {
    const registry = Registries.registry(new DefaultBeanFactory({ robot: Robot }));
    registry
      .dto(PersonDto)
      .forEntityGeneric()
      .withFieldsSameAsIn('robot', 'id')
      .and()
      .withFieldsSameAsIn(Employee, 'id');
    expect(read(registry, new Person())).toEqual({ name: 'Ada', born: 1815 });
  });

  it('says why it can discover no field', () => {
    class Silent {
      declare id;
    }
    const context = Registries.registry().dto(PersonDto).forEntityGeneric();
    expect(() => context.withFieldsSameAsIn(Silent)).toThrow(
      /Silent shows no fields at run time.*useDefineForClassFields/,
    );
    expect(() => context.withFieldsSameAsIn(Robot, 'id', 'name')).toThrow('no name in common');
  });

  it('registers aliases, and needs a bean factory for them', () => {
    abstract class Named {}
    const beanFactory = new DefaultBeanFactory();
    const registry = Registries.registry(beanFactory);
    registry.dto(PersonDto).alias('personDto').forEntity(Robot).alias('robot', Named);
    registry.dto('personDto').forEntity('robot').withField('name');
    expect([
      Registries.beanFactory(registry),
      beanFactory.getClass('robot'),
      beanFactory.get('robot'),
    ]).toEqual([beanFactory, Named, new Robot()]);
    expect(Registries.beanFactory(Registries.registry())).toBeUndefined();
    expect(() => Registries.registry().dto('personDto')).toThrow('no bean "personDto"');
    expect(() => Registries.registry().dto(PersonDto).alias('personDto')).toThrow('needs a bean factory');
  });

  it('serves a class through the interface that its key stands for', () => {
    abstract class Named {}
    const beanFactory = new DefaultBeanFactory();
    beanFactory.registerEntity('robot', Robot, Named);
    const registry = Registries.registry(beanFactory);
    registry.dto(PersonDto).forEntity('robot').withField('name');
    expect(read(registry, new Robot())).toEqual({ name: 'R2' });
  });

  it('keeps registries apart, and lets an assembler see a change', () => {
    const [first, second] = [Registries.registry(), Registries.registry()];
    first.dto(PersonDto).forEntityGeneric().withField('id');
    second.dto(PersonDto).forEntityGeneric().withField('name');
    const through = (registry) =>
      json(DtoAssembler.newAssembler(PersonDto, Person, registry).assembleDto(new PersonDto(), new Person()));
    expect([through(first), through(second)]).toEqual([{ id: 1 }, { name: 'Ada' }]);
    first.dto(PersonDto).forEntityGeneric().withField('born');
    expect(through(first)).toEqual({ id: 1, born: 1815 });
  });

  it('serves named registries through DtoSupport', () => {
    const binding = (field) => (registry) => registry.dto(PersonDto).forEntityGeneric().withField(field);
    const support = new DtoSupport({ registries: { default: binding('id'), public: binding('name') } });
    binding('born')(support.createRegistry('private'));
    const through = (registry?) => json(support.assembleDto(PersonDto, new Person(), { registry }));
    expect([through(), through('public'), through('private')]).toEqual([
      { id: 1 },
      { name: 'Ada' },
      { born: 1815 },
    ]);
    expect(support.getRegistry('secret')).toBeUndefined();
    expect(() => through('publik')).toThrow('Did you mean "public"?');
    expect(() => support.createRegistry('public')).toThrow('already registered');
  });

  it("takes over another DTO's bindings", () => {
    class BriefDto {}
    const registry = Registries.registry();
    registry.dto(PersonDto).forEntity(Person).withFieldsSameAsIn(Person);
    registry.dto(BriefDto).forEntityGeneric().from(PersonDto).pick('id', 'name').omit('id');
    expect(read(registry, new Robot(), BriefDto)).toEqual({ name: 'R2' });
  });
});
