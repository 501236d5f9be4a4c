// Checked by the compiler, never run. Each `@ts-expect-error` is a misuse that must not compile.
import {
  type CreateOf,
  DtoBody,
  type DtoRepository,
  DtoField,
  type ListQuery,
  type DtoSupport,
  type PatchOf,
  schemaOf,
  Transferable,
} from 'nestjs-geda';
import type { Observable } from 'rxjs';
import { z } from 'zod';

class LineDto {
  readonly id!: number;
  quantity!: number;
}
class OrderDto {
  readonly id!: number;
  @DtoField({ schema: z.string() }) note?: string | null;
  // @ts-expect-error A JSON Schema is no Standard Schema.
  @DtoField({ schema: { type: 'string' } }) due!: Date;
  lines!: LineDto[];
  byCode?: Map<string, LineDto>;
  parent?: OrderDto | null;
  total(): number {
    return 0;
  }
}
class CustomerDto {
  readonly id!: number;
  name!: string;
}

const due = new Date();
export const created: CreateOf<OrderDto> = { due, lines: [{ quantity: 1 }], byCode: { a: { quantity: 1 } } };
export const sentBack: CreateOf<LineDto> = new LineDto();
export const patched: PatchOf<OrderDto> = { note: null, lines: [{ id: 1 }], parent: { lines: [{}] } };
// @ts-expect-error A new line needs its quantity.
export const incomplete: CreateOf<OrderDto> = { due, lines: [{}] };
// @ts-expect-error There is no such field.
export const misspelt: PatchOf<OrderDto> = { lines: [{ quantiy: 1 }] };
// @ts-expect-error A method is no field.
export const withMethod: PatchOf<OrderDto> = { total: () => 1 };

export async function check(support: DtoSupport): Promise<number | undefined> {
  // @ts-expect-error There is no such mode.
  schemaOf(support, OrderDto, 'put');
  const result = await schemaOf(support, OrderDto, 'create')['~standard'].validate({});
  return result.issues ? undefined : result.value.lines[0].quantity;
}

export class OrdersController {
  create(@DtoBody(OrderDto) _body: CreateOf<OrderDto>) {}
  patch(_id: string, @DtoBody(() => OrderDto, { mode: 'patch' }) _body: PatchOf<OrderDto>) {}
  others(
    @DtoBody(OrderDto) _a: OrderDto,
    @DtoBody(OrderDto) _b: unknown,
    @DtoBody(OrderDto) _c: object,
    @DtoBody(OrderDto) _d?: PatchOf<OrderDto>,
  ) {}
  partial(
    @DtoBody(OrderDto, { mode: 'patch' }) _a: Partial<OrderDto>,
    @DtoBody(OrderDto) _b: Record<string, unknown>,
  ) {}
  // @ts-expect-error That is the body of another DTO.
  another(@DtoBody(OrderDto) _body: PatchOf<CustomerDto>) {}
  // @ts-expect-error A body is no text.
  text(@DtoBody(OrderDto) _body: string) {}
  // @ts-expect-error In a PATCH, any field may be absent.
  whole(@DtoBody(OrderDto, { mode: 'patch' }) _body: CreateOf<OrderDto>) {}

  @Transferable({ returns: [OrderDto] }) async list(): Promise<object[] | null> {
    return [];
  }
  @Transferable({ returns: [OrderDto] }) stream(): Observable<object[]> {
    throw new Error();
  }
  @Transferable({ returns: OrderDto, page: true }) page() {
    return { items: [], total: 0 };
  }
  @Transferable({ returns: OrderDto, page: 'cursor' }) scroll(query: ListQuery<OrderDto>) {
    return orders.scroll(query);
  }
  // @ts-expect-error A page with a total has no cursor.
  @Transferable({ returns: OrderDto, page: 'cursor' }) find(query: ListQuery<OrderDto>) {
    return orders.find({ ...query, where: { note: 'Soon' } });
  }
  // @ts-expect-error One object is no list.
  @Transferable({ returns: [OrderDto] }) async one(): Promise<CustomerDto> {
    return new CustomerDto();
  }
  // @ts-expect-error A list is no page.
  @Transferable({ returns: OrderDto, page: true }) all(): object[] {
    return [];
  }
}

// Without the entity's type, `where` is any object.
declare const orders: DtoRepository<OrderDto>;
await orders.find({ where: { note: 'Soon' } });
// @ts-expect-error A condition is no text.
await orders.find({ where: 'note' });

await orders.patch(1, {}, { beforeSave: (order) => void (order.note = 'Soon') });
