// Checked by the compiler, never run. Each `@ts-expect-error` is a misuse that must not compile.
import {
  Dto,
  DtoAssembler,
  DtoCollection,
  DtoField,
  DtoProjection,
  DtoSupport,
  Registries,
  type ValueConverter,
} from 'nestjs-geda';

class Customer {
  id!: number;
  name!: string;
  orders!: Promise<Order[]>;
  referrer?: Customer | null;
}
class Line {
  sku!: string;
  quantity!: number;
}
class Order {
  id!: number;
  placed!: Date;
  customer!: Promise<Customer>;
  lines!: Set<Line>;
  getTotal(): number {
    return 0;
  }
}
class Money {
  constructor(
    readonly amount: number,
    readonly currency: string,
  ) {}
}

const dates: ValueConverter<string, Date> = { convertToDto: (date) => date.toISOString() };

@Dto({ construct: (fields) => new Money(fields.amount, fields.currency) })
class InferredDto {}

@Dto({
  constructEntity: (fields: { amount: number }, old?: Money) =>
    new Money(fields.amount, old?.currency ?? 'EUR'),
})
class AnnotatedDto {}

@Dto(() => Order)
class OrderDto {
  @DtoField('any.path.at.all') id!: number;
  @DtoField<Order>('customer.referrer.name') referrer!: string;
  @DtoField<Order>({ value: 'placed', converter: dates }) placed!: string;
  @DtoField<Order>('total') total!: number;
  @DtoField({ types: [String, BigInt] }) big!: string;
  @DtoProjection<Order>('lines.sku') skus!: string[];
  @DtoCollection({
    dto: InferredDto,
    where: (line: Line) => line.quantity > 0,
    orderBy: (a, b) => a.price - b.price,
  })
  lines!: AnnotatedDto[];

  // @ts-expect-error A misspelt step.
  @DtoField<Order>('customer.nmae') misspelt!: string;
  // @ts-expect-error A misspelt step among options.
  @DtoField<Order>({ value: 'custmer.name' }) misspeltOption!: string;
  // @ts-expect-error Only a projection passes through a collection.
  @DtoField<Order>('lines.sku') through!: string;
  // @ts-expect-error An option of another kind of binding.
  @DtoField({ matchBy: 'id' }) option!: string;
}

const registry = Registries.registry();
const pair = registry.dto(OrderDto).forEntity(Order);
pair
  .withField('referrer')
  .forField('customer.name')
  .readOnly()
  .and()
  .withProjection('skus', 'lines.sku')
  .orderBy('asc');
pair
  .withCollection('lines')
  .dto(InferredDto)
  .matchBy('a', 'b')
  .and()
  .withReference('id')
  .many()
  .onMissing('null');
registry.dto(OrderDto).forEntity(new Order()).withField('id').forField('customer.id');
registry.dto(OrderDto).forEntityGeneric().withField('id').forField('any.path');
registry.dto(OrderDto).useContextFor(pair, Map).withField('id').forField('any name');
registry.dto(OrderDto).forEntity(Object).withField('id').forField('any.path');
registry.dto('key').forEntity('key').withField('anyField').forField('any.path');

// @ts-expect-error The DTO has no such field.
pair.withField('referer');
// @ts-expect-error The entity has no such path.
pair.withField('referrer').forField('customer.nmae');
// @ts-expect-error The DTO has no such field to exclude.
pair.withFieldsSameAsIn(Order, 'secret');
// @ts-expect-error A field has no matcher.
void pair.withField('id').matchBy;
// @ts-expect-error A virtual field has no path.
void pair.withField('id').forVirtual().forField;
// @ts-expect-error Only a parent has a retriever.
void pair.withField('id').retriever;
// @ts-expect-error A collection has no converter.
void pair.withCollection('lines').converter;
// @ts-expect-error A map has no order.
void pair.withMap('lines').keepDtoOrder;
// @ts-expect-error A binding follows `and()`.
void pair.withField('id').withField;

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): { is<Expected>(same: Same<Actual, Expected>): void };
declare const order: Order;
declare const found: Order | null;
const support = new DtoSupport({
  listeners: { onDtoFailed: (_context: string, _dto: OrderDto) => undefined },
});

typeOf(support.assembleDto(OrderDto, order)).is<OrderDto>(true);
typeOf(support.assembleDto(new OrderDto(), order)).is<OrderDto>(true);
typeOf(support.assembleDto(OrderDto, found)).is<OrderDto | null>(true);
typeOf(support.assembleDto<OrderDto>('key', order)).is<OrderDto>(true);
typeOf(support.assembleDtosAsync(OrderDto, new Set([order]))).is<Promise<OrderDto[]>>(true);
typeOf(support.assembleEntity({ id: 1 }, order, { dtoClass: OrderDto })).is<Order>(true);
typeOf(support.assembleEntity(JSON.parse('{}'), Order)).is<Order>(true);
typeOf(support.assembleEntities([new OrderDto()], Order)).is<Order[]>(true);
typeOf(DtoAssembler.newAssembler(OrderDto, Order).assembleDto(new OrderDto(), order)).is<OrderDto>(true);
typeOf(DtoAssembler.newAssembler(OrderDto, Order).assembleDtos([], [order])).is<OrderDto[]>(true);
typeOf(DtoAssembler.newAssembler(OrderDto, Order).assembleEntities([{}], new Set<Order>())).is<Set<Order>>(
  true,
);
