import { Address, AddressDto, Customer, CustomerDto, Line, LineDto, Order, OrderDto } from './model.js';

export function toLineDto(line: Line): LineDto {
  const dto = new LineDto();
  dto.id = line.id;
  dto.sku = line.sku;
  dto.quantity = line.quantity;
  dto.price = line.price;
  return dto;
}

export function toOrderDto(order: Order): OrderDto {
  const dto = new OrderDto();
  dto.id = order.id;
  dto.status = order.status;
  dto.note = order.note;
  dto.customer = new CustomerDto();
  dto.customer.id = order.customer.id;
  dto.customer.name = order.customer.name;
  dto.customer.email = order.customer.email;
  dto.shipping = new AddressDto();
  dto.shipping.street = order.shipping.street;
  dto.shipping.city = order.shipping.city;
  dto.shipping.zip = order.shipping.zip;
  dto.lines = order.lines.map(toLineDto);
  return dto;
}

function toLine(body: LineDto): Line {
  const line = new Line();
  line.id = body.id;
  line.sku = body.sku;
  line.quantity = body.quantity;
  line.price = body.price;
  return line;
}

export function toOrder(body: OrderDto): Order {
  const order = new Order();
  order.id = body.id;
  order.status = body.status;
  order.note = body.note;
  order.customer = new Customer();
  order.customer.id = body.customer.id;
  order.customer.name = body.customer.name;
  order.customer.email = body.customer.email;
  order.shipping = new Address();
  order.shipping.street = body.shipping.street;
  order.shipping.city = body.shipping.city;
  order.shipping.zip = body.shipping.zip;
  order.lines = body.lines.map(toLine);
  return order;
}

/** A PATCH with no checks and no rollback. */
export function mergeOrder(body: Partial<OrderDto>, order: Order): Order {
  const { customer, shipping, lines } = body;
  if (body.id !== undefined) order.id = body.id;
  if (body.status !== undefined) order.status = body.status;
  if (body.note !== undefined) order.note = body.note;
  if (customer?.id !== undefined) order.customer.id = customer.id;
  if (customer?.name !== undefined) order.customer.name = customer.name;
  if (customer?.email !== undefined) order.customer.email = customer.email;
  if (shipping?.street !== undefined) order.shipping.street = shipping.street;
  if (shipping?.city !== undefined) order.shipping.city = shipping.city;
  if (shipping?.zip !== undefined) order.shipping.zip = shipping.zip;
  if (lines === undefined) return order;

  const stored = new Map<number, Line>();
  for (const line of order.lines) stored.set(line.id, line);
  order.lines = lines.map((sent) => {
    const line = stored.get(sent.id) ?? new Line();
    line.id = sent.id;
    if (sent.sku !== undefined) line.sku = sent.sku;
    if (sent.quantity !== undefined) line.quantity = sent.quantity;
    if (sent.price !== undefined) line.price = sent.price;
    return line;
  });
  return order;
}
