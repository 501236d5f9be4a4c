import assert from 'node:assert/strict';
import {
  type AdapterRef,
  type Adapters,
  AdaptersRepository,
  type Assembler,
  type AssemblerOptions,
  type BeanFactory,
  type Change,
  type Class,
  Converters,
  DefaultBeanFactory,
  Dto,
  DtoAssembler,
  DtoCollection,
  type DtoCollectionContext,
  type DtoCollectionOptions,
  type DtoContext,
  type DtoEntityContext,
  type DtoEntityContextAppender,
  type DtoEvent,
  type DtoEventListener,
  DtoField,
  type DtoFieldContext,
  type DtoFieldOptions,
  DtoMap,
  type DtoMapContext,
  type DtoMapOptions,
  type DtoOptions,
  DtoParent,
  type DtoParentContext,
  type DtoParentOptions,
  DtoProjection,
  type DtoProjectionContext,
  type DtoProjectionOptions,
  DtoReference,
  type DtoReferenceContext,
  type DtoReferenceOptions,
  DtoSupport,
  type DtoSupportAware,
  type DtoSupportOptions,
  type DtoToEntityMatcher,
  DtoVirtualField,
  type DtoVirtualFieldContext,
  type DtoVirtualFieldOptions,
  type EntityRetriever,
  type ExplainOptions,
  type ExtensibleBeanFactory,
  GedaError,
  GedaFacade,
  type Limits,
  MappingError,
  MapsTo,
  type OrmPlugin,
  Registries,
  type Registry,
  type Synthesizer,
  type Transfer,
  TransferError,
  type TransferErrorCode,
  type TransferOptions,
  type TypeConverter,
  type ValueConverter,
  type VerifyOptions,
} from 'nestjs-geda/core';

export type {
  AdapterRef,
  Adapters,
  AdaptersRepository,
  Assembler,
  AssemblerOptions,
  BeanFactory,
  Change,
  Class,
  Converters,
  DefaultBeanFactory,
  Dto,
  DtoAssembler,
  DtoCollection,
  DtoCollectionContext,
  DtoCollectionOptions,
  DtoContext,
  DtoEntityContext,
  DtoEntityContextAppender,
  DtoEvent,
  DtoEventListener,
  DtoField,
  DtoFieldContext,
  DtoFieldOptions,
  DtoMap,
  DtoMapContext,
  DtoMapOptions,
  DtoOptions,
  DtoParent,
  DtoParentContext,
  DtoParentOptions,
  DtoProjection,
  DtoProjectionContext,
  DtoProjectionOptions,
  DtoReference,
  DtoReferenceContext,
  DtoReferenceOptions,
  DtoSupport,
  DtoSupportAware,
  DtoSupportOptions,
  DtoToEntityMatcher,
  DtoVirtualField,
  DtoVirtualFieldContext,
  DtoVirtualFieldOptions,
  EntityRetriever,
  ExplainOptions,
  ExtensibleBeanFactory,
  GedaError,
  GedaFacade,
  Limits,
  MappingError,
  MapsTo,
  OrmPlugin,
  Registries,
  Registry,
  Synthesizer,
  Transfer,
  TransferError,
  TransferErrorCode,
  TransferOptions,
  TypeConverter,
  ValueConverter,
  VerifyOptions,
} from 'nestjs-geda';

class Person {
  id = 1;
  @MapsTo(() => PersonDto, 'label') name = 'Ada';
}
class Line {
  id = 1;
  quantity = 2;
}
class Order {
  cents = 450;
  notes = ['Ring'];
  buyer = new Person();
  seller = new Person();
  lines = [new Line()];
  spares = [new Line()];
}

class Cents implements ValueConverter<string, number>, DtoSupportAware {
  support: DtoSupport | undefined;
  setDtoSupport(support: DtoSupport): void {
    this.support = support;
  }
  convertToDto(cents: number, _beans: BeanFactory, { locals }: Transfer): string {
    return `${cents / 100}${String(locals.unit ?? '')}`;
  }
  convertToEntity(text: string): number {
    return parseFloat(text) * 100;
  }
}

const retriever: EntityRetriever<Person, number> = {
  retrieveByPrimaryKey: (_type: Class, _class: Class, id) =>
    id < 9 ? Object.assign(new Person(), { id }) : null,
};
const sameId: DtoToEntityMatcher<LineDto, Line> = { match: (dto, line) => dto.id === line.id };
const counter: AdapterRef<ValueConverter> = { convertToDto: (order: Order) => order.lines.length };

const bound: DtoOptions = { entity: () => Order };
const price: DtoFieldOptions<Order> = { value: 'cents', converter: 'cents' };
const parent: DtoParentOptions = { onMissing: 'error' };
const seller: DtoReferenceOptions<Order> = { value: 'seller', entity: () => Person };
const lines: DtoCollectionOptions<Order> = { dto: () => LineDto, dtoToEntityMatcher: sameId };
const spares: DtoMapOptions<Order> = { dto: () => LineDto, entityCollectionMapKey: 'id', readOnly: true };
const ordered: DtoProjectionOptions = { orderBy: 'desc' };
const count: DtoVirtualFieldOptions = { converter: counter, readOnly: true };

@Dto(() => Person)
class PersonDto {
  @DtoField() id!: number;
  label!: string;
}

@Dto(() => Line)
class LineDto {
  @DtoField({ readOnly: true }) id!: number;
  @DtoField() quantity!: number;
}

@Dto(bound)
class OrderDto {
  @DtoField<Order>(price) price!: string;
  @DtoField({ converter: Converters.clone }) notes!: string[];
  @DtoField({ dto: () => PersonDto }) @DtoParent(parent) buyer!: PersonDto;
  @DtoReference<Order>(seller) sellerId!: number;
  @DtoCollection<Order>(lines) lines!: LineDto[];
  @DtoMap<Order>(spares) spares!: Record<string, LineDto>;
  @DtoProjection('lines.quantity', ordered) quantities!: number[];
  @DtoVirtualField(count) count!: number;
}

/** The same mapping by the DSL, for a class with no decorators. */
function declare(registry: Registry, type: Class<OrderDto>): void {
  const dto: DtoContext<OrderDto> = registry.dto(type);
  const order: DtoEntityContext<OrderDto, Order> = dto.forEntity(Order);
  const field: DtoFieldContext<OrderDto, Order> = order
    .withField('price')
    .forField('cents')
    .converter('cents');
  const notes: DtoEntityContextAppender<OrderDto, Order> = field.and().withField('notes');
  const buyer: DtoParentContext<OrderDto, Order> = notes.and().withField('buyer').dto(PersonDto).dtoParent();
  const link: DtoReferenceContext<OrderDto, Order> = buyer
    .and()
    .withReference('sellerId')
    .forField('seller')
    .entity(Person);
  const list: DtoCollectionContext<OrderDto, Order> = link
    .and()
    .withCollection('lines')
    .dto(LineDto)
    .matchBy('id');
  const map: DtoMapContext<OrderDto, Order> = list
    .and()
    .withMap('spares')
    .dto(LineDto)
    .entityCollectionMapKey('id');
  const projection: DtoProjectionContext<OrderDto, Order> = map
    .and()
    .withProjection('quantities', 'lines.quantity');
  const virtual: DtoVirtualFieldContext<OrderDto, Order> = projection.and().withField('count').forVirtual();
  virtual.converter(counter).readOnly();
}

const json = (value: unknown): unknown => JSON.parse(JSON.stringify(value));
const LINE = { id: 1, quantity: 2 };
const SHOWN = {
  price: '4.5',
  notes: ['Ring'],
  buyer: { id: 1, label: 'Ada' },
  sellerId: 1,
  lines: [LINE],
  spares: { 1: LINE },
  quantities: [2],
  count: 1,
};

export function useCore(): void {
  const synthesizer: Synthesizer = 'compiled';
  const limits: Partial<Limits> = { maxItems: 10 };
  const orm: OrmPlugin = { retriever, propertiesOf: () => undefined };
  const typeConverters: TypeConverter[] = [{ dtoType: String, entityType: Number, converter: 'cents' }];
  const beanFactory: ExtensibleBeanFactory = new DefaultBeanFactory({ order: Order });
  const cents = new Cents();
  const options: DtoSupportOptions = {
    adapters: { cents },
    beanFactory,
    limits,
    orm,
    synthesizer,
    typeConverters,
  };
  const support = new DtoSupport(options);
  const heard: unknown[] = [];
  const [event, listener]: [DtoEvent, DtoEventListener] = [
    'onDtoAssembled',
    (context) => heard.push(context),
  ];
  support.addListener(event, listener);
  assert.deepEqual(json(support.assembleDto(OrderDto, new Order(), 'list')), SHOWN);
  assert.deepEqual([heard, cents.support === support], [['list'], true]);

  let changes: Change[] = [];
  const write: TransferOptions = { dtoClass: OrderDto, onChanges: (all) => (changes = all) };
  const order = support.assembleEntity(
    { price: '5', buyer: { id: 2 }, lines: [{ id: 1, quantity: 3 }] },
    new Order(),
    write,
  );
  assert.deepEqual(
    [order.cents, order.buyer.id, changes.map(({ path }) => path)],
    [500, 2, ['price', 'buyer', 'lines[0].quantity']],
  );
  const code: TransferErrorCode = 'NOT_FOUND';
  assert.throws(
    () => support.assembleEntity({ price: '6', sellerId: 9 }, order, write),
    (error) =>
      error instanceof TransferError &&
      error instanceof GedaError &&
      error.code === code &&
      error.path === 'sellerId',
  );
  assert.equal(order.cents, 500);

  const [verify, explain]: [VerifyOptions, ExplainOptions] = [{ strict: true }, { code: false }];
  assert.deepEqual(support.verify(LineDto, Line, verify), []);
  assert.throws(() => support.verify(LineDto, Person, verify), MappingError);
  assert.match(support.explain(LineDto, Line, explain), /quantity/);

  const plain = class {} as unknown as Class<OrderDto>;
  const settings: AssemblerOptions = {
    registry: Registries.registry(beanFactory),
    synthesizer: 'interpreted',
  };
  declare(settings.registry as Registry, plain);
  const repository = new AdaptersRepository();
  repository.registerAdapter('cents', new Cents());
  const adapters: Adapters = repository;
  const assembler: Assembler<OrderDto, Order> = DtoAssembler.newCustomAssembler(plain, Order, settings);
  assert.deepEqual(json(assembler.assembleDtos([], [new Order()], adapters)), [SHOWN]);

  assert.deepEqual(json(GedaFacade.getAnnService(options).assembleDto(LineDto, new Line())), LINE);
  GedaFacade.releaseResources(options);
}
