import { type Class, Dto, DtoCollection, DtoField, DtoReference, type OrmPlugin } from 'nestjs-geda';
import { z } from 'zod';

// What the benchmarks of all the ORMs share: the tables, the DTOs, and the hand-written check of a body.

export const PAGE = 50;

export const TABLES = `
  CREATE TABLE customers (id serial PRIMARY KEY, name text NOT NULL);
  CREATE TABLE products (id serial PRIMARY KEY, name text NOT NULL, cents integer NOT NULL);
  CREATE TABLE orders (id serial PRIMARY KEY, version integer NOT NULL DEFAULT 1, note varchar(200), margin integer NOT NULL DEFAULT 0,
    "customerId" integer NOT NULL REFERENCES customers);
  CREATE TABLE lines (id serial PRIMARY KEY, quantity integer NOT NULL, "orderId" integer NOT NULL REFERENCES orders,
    "productId" integer NOT NULL REFERENCES products);
  CREATE TABLE "_Favourites" ("A" integer REFERENCES customers, "B" integer REFERENCES products, PRIMARY KEY ("A", "B"));
  CREATE TABLE sales (id integer PRIMARY KEY, till integer NOT NULL, cents integer NOT NULL, "soldAt" timestamptz(3) NOT NULL,
    "customerId" integer NOT NULL);
  CREATE INDEX ON lines ("orderId");
  INSERT INTO customers (name) SELECT 'Customer ' || n FROM generate_series(1, 100) n;
  INSERT INTO products (name, cents) SELECT 'Product ' || n, n FROM generate_series(1, 200) n;
  INSERT INTO orders (note, "customerId") SELECT 'Note ' || n, 1 + n % 100 FROM generate_series(1, 1000) n;
  INSERT INTO lines (quantity, "orderId", "productId") SELECT 1 + n % 7, 1 + n / 10, 1 + n * 7 % 200 FROM generate_series(0, 9999) n;
  ANALYZE`;

export interface LineJson {
  id: number;
  productId: number;
  productName: string;
  quantity: number;
}

export interface OrderJson {
  id: number;
  version: number;
  note: string | null;
  customerId: number;
  lines: LineJson[];
}

export interface SaleJson {
  id: number;
  till: number;
  cents: number;
  soldAt: Date;
}

export interface SalesQuery {
  readonly till: number;
  readonly leastCents: number;
}

type SalesPage = (query: SalesQuery) => Promise<{ items: SaleJson[]; total: number }>;

export function saleJson({ id, till, cents, soldAt }: SaleJson): SaleJson {
  return { id, till, cents, soldAt };
}

export function orderDtoOf(order: Class): Class<OrderJson> {
  class LineDto {
    @DtoField({ readOnly: true }) id!: number;
    @DtoReference('product') productId!: number;
    @DtoField({ value: 'product.name', readOnly: true }) productName!: string;
    @DtoField() quantity!: number;
  }
  @Dto(order)
  class OrderDto {
    @DtoField({ readOnly: true }) id!: number;
    @DtoField({ version: true }) version!: number;
    @DtoField() note!: string | null;
    @DtoReference('customer') customerId!: number;
    @DtoCollection({ dto: () => LineDto, matchBy: 'id' }) lines!: LineDto[];
  }
  return OrderDto;
}

const storedLine = z.object({
  id: z.int32(),
  productId: z.int32().optional(),
  quantity: z.int32().optional(),
});
const newLine = z.object({ id: z.undefined().optional(), productId: z.int32(), quantity: z.int32() });

export const orderPatch = z.object({
  version: z.int32(),
  note: z.string().max(200).nullish(),
  customerId: z.int32().optional(),
  lines: z.array(z.union([storedLine, newLine])),
});

interface StoredLine {
  readonly id: number;
  readonly productId: number;
  readonly quantity: number;
}

export interface LineChanges {
  readonly changed: StoredLine[];
  readonly added: Omit<StoredLine, 'id'>[];
  readonly removed: number[];
  /** The products that have to be there. */
  readonly productIds: number[];
}

export function lineChanges(
  stored: readonly StoredLine[],
  sent: z.infer<typeof orderPatch>['lines'],
): LineChanges {
  const left = new Map(stored.map((line) => [line.id, line]));
  const [changed, added, productIds] = [[] as StoredLine[], [] as LineChanges['added'], new Set<number>()];
  for (const line of sent) {
    if (line.id === undefined) {
      added.push({ productId: line.productId, quantity: line.quantity });
      productIds.add(line.productId);
      continue;
    }
    const old = left.get(line.id);
    if (old === undefined) throw new Error('Unknown line');
    left.delete(line.id);
    const { productId = old.productId, quantity = old.quantity } = line;
    if (productId !== old.productId) productIds.add(productId);
    if (productId !== old.productId || quantity !== old.quantity)
      changed.push({ id: line.id, productId, quantity });
  }
  return { changed, added, removed: [...left.keys()], productIds: [...productIds] };
}

/** Puts each line into its order. */
export function withLines(
  orders: readonly Omit<OrderJson, 'lines'>[],
  lines: readonly (StoredLine & { orderId: number; product: { name: string } })[],
): OrderJson[] {
  const byId = new Map(
    orders.map(({ id, version, note, customerId }): [number, OrderJson] => [
      id,
      { id, version, note, customerId, lines: [] },
    ]),
  );
  for (const { id, orderId, productId, product, quantity } of lines)
    byId.get(orderId)?.lines.push({ id, productId, productName: product.name, quantity });
  return [...byId.values()];
}

export function ensure(condition: unknown, failure: string): asserts condition {
  if (!condition) throw new Error(failure);
}

/** One ORM on the shop's tables, with careful hand-written code for a page and a PATCH. */
export interface Shop {
  readonly orm: OrmPlugin;
  readonly Order: Class;
  readonly Customer: Class;
  readonly Sale: Class;
  /** The first page of a till's sales from some amount on, oldest first. */
  readonly sales: SalesPage;
  /** The same by nestjs-paginate, which serves TypeORM only. */
  readonly paginatedSales?: SalesPage;
  /** The path from a customer to the products in `_Favourites`. */
  readonly favourites: string;
  /** The ORM's condition for the orders with a note. */
  noteIs(note: string): unknown;
  page(skip: number): Promise<{ items: OrderJson[]; total: number }>;
  /** Checks the body, and then locks the order and its lines, compares, checks references, writes and reads again in one transaction. */
  patch(id: number, body: unknown): Promise<OrderJson>;
  close(): Promise<unknown>;
}
