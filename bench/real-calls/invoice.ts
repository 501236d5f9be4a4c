// Ten lines with numeric keys, read in order, and a reference on the invoice and on each line.
import { type Change, Dto, DtoCollection, DtoField, DtoReference } from 'nestjs-geda';
import { type Fetch, type Found, type Model, times } from './model.js';
import { type Row, storageNamedBy, type Type } from './storage.js';

const { newList, itemsOf, withItems, plain } = storageNamedBy(import.meta.url);

class Customer {
  id!: number;
  name!: string;
}

class Product {
  id!: number;
  name!: string;
}

class Line {
  id!: number;
  text!: string;
  quantity!: number;
  cents!: number;
  product!: Product;
}

class Invoice {
  id!: number;
  number!: string;
  note!: string;
  customer!: Customer;
  lines: Line[] = newList(this);
}

@Dto(plain ? undefined : Line)
class LineDto {
  @DtoField({ readOnly: true }) id!: number;
  @DtoField() text!: string;
  @DtoField() quantity!: number;
  @DtoField() cents!: number;
  @DtoReference({ value: 'product', entity: Product }) productId!: number;
}

@Dto(plain ? undefined : Invoice)
class InvoiceDto {
  @DtoField({ readOnly: true }) id!: number;
  @DtoField() number!: string;
  @DtoField() note!: string;
  @DtoReference({ value: 'customer', entity: Customer }) customerId!: number;
  @DtoCollection({ dto: LineDto, matchBy: 'id', orderBy: ['id'] }) lines!: LineDto[];
}

function toLineDto(line: Line): LineDto {
  const dto = new LineDto();
  dto.id = line.id;
  dto.text = line.text;
  dto.quantity = line.quantity;
  dto.cents = line.cents;
  dto.productId = line.product.id;
  return dto;
}

const newLine = (): Line => (plain ? ({} as Line) : new Line());

function lookUp({ customerId, lines }: InvoiceDto, fetch: Fetch): Promise<[Found<Customer>, Found<Product>]> {
  const ids = new Set<number>();
  for (const line of lines) ids.add(line.productId);
  return Promise.all([fetch(Customer, [customerId]), fetch(Product, [...ids])]);
}

function byId(lines: Line[]): Map<number, Line> {
  const stored = new Map<number, Line>();
  for (const line of itemsOf(lines)) stored.set(line.id, line);
  return stored;
}

export const model: Model<Invoice, InvoiceDto> = {
  Entity: plain ? (Object as never) : Invoice,
  Dto: InvoiceDto,
  tables: [
    { type: Customer, columns: { id: 'integer', name: 'text' } },
    { type: Product, columns: { id: 'integer', name: 'text' } },
    {
      type: Invoice,
      columns: { id: 'integer', number: 'text', note: 'text' },
      references: { customer: Customer },
      list: { name: 'lines', type: Line },
    },
    {
      type: Line,
      columns: { id: 'integer', text: 'text', quantity: 'integer', cents: 'integer' },
      references: { product: Product, owner: Invoice },
    },
  ],
  rows: new Map<Type, Row[]>([
    [Customer, times(16, (n) => ({ id: n + 1, name: `Customer ${n}` }))],
    [Product, times(40, (n) => ({ id: n + 1, name: `Product ${n}` }))],
    [Invoice, times(16, (n) => ({ id: n + 1, number: `N-${n}`, note: 'None', customer: n + 1 }))],
    [
      Line,
      times(160, (n) => {
        const owner = 1 + Math.floor(n / 10);
        return { id: n + 1, text: `Line ${n}`, quantity: 1, cents: 100 + n, product: 1 + (n % 30), owner };
      }),
    ],
  ]),

  // The note, every quantity and one product change.
  edit(body, side) {
    body.note = `Side ${side}`;
    for (const line of body.lines) line.quantity = 2 + side;
    body.lines[3].productId = 31 + side;
  },

  read(invoice) {
    const dto = new InvoiceDto();
    dto.id = invoice.id;
    dto.number = invoice.number;
    dto.note = invoice.note;
    dto.customerId = invoice.customer.id;
    dto.lines = itemsOf(invoice.lines)
      .map(toLineDto)
      .sort((a, b) => a.id - b.id);
    return dto;
  },

  async create(body, fetch) {
    const [customers, products] = await lookUp(body, fetch);
    const invoice = plain ? ({} as Invoice) : new Invoice();
    invoice.number = body.number;
    invoice.note = body.note;
    invoice.customer = customers.get(body.customerId) as Customer;
    const lines = body.lines.map((sent) => {
      const line = newLine();
      line.text = sent.text;
      line.quantity = sent.quantity;
      line.cents = sent.cents;
      line.product = products.get(sent.productId) as Product;
      return line;
    });
    invoice.lines = withItems(invoice.lines, lines);
    return invoice;
  },

  async update(body, invoice, fetch) {
    const [customers, products] = await lookUp(body, fetch);
    if (body.number !== undefined) invoice.number = body.number;
    if (body.note !== undefined) invoice.note = body.note;
    if (body.customerId !== undefined) invoice.customer = customers.get(body.customerId) as Customer;
    const stored = byId(invoice.lines);
    const lines = body.lines.map((sent) => {
      const line = stored.get(sent.id) ?? newLine();
      if (sent.text !== undefined) line.text = sent.text;
      if (sent.quantity !== undefined) line.quantity = sent.quantity;
      if (sent.cents !== undefined) line.cents = sent.cents;
      if (sent.productId !== undefined) line.product = products.get(sent.productId) as Product;
      return line;
    });
    invoice.lines = withItems(invoice.lines, lines);
    return invoice;
  },

  async updateAndLog(body, invoice, fetch, onChanges) {
    const [customers, products] = await lookUp(body, fetch);
    const changes: Change[] = [];
    const set = <T>(path: string, from: T, to: T): T => (changes.push({ path, kind: 'set', from, to }), to);
    if (body.number !== invoice.number) invoice.number = set('number', invoice.number, body.number);
    if (body.note !== invoice.note) invoice.note = set('note', invoice.note, body.note);
    if (body.customerId !== invoice.customer.id)
      invoice.customer = set('customerId', invoice.customer, customers.get(body.customerId) as Customer);
    const stored = byId(invoice.lines);
    const lines = body.lines.map((sent, at) => {
      const line = stored.get(sent.id) ?? newLine();
      if (sent.text !== line.text) line.text = set(`lines[${at}].text`, line.text, sent.text);
      if (sent.quantity !== line.quantity)
        line.quantity = set(`lines[${at}].quantity`, line.quantity, sent.quantity);
      if (sent.cents !== line.cents) line.cents = set(`lines[${at}].cents`, line.cents, sent.cents);
      if (sent.productId !== line.product.id)
        line.product = set(`lines[${at}].productId`, line.product, products.get(sent.productId) as Product);
      return line;
    });
    invoice.lines = withItems(invoice.lines, lines);
    onChanges(changes);
    return invoice;
  },
};
