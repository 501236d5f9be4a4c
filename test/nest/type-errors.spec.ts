import { beforeAll, describe, expect, it } from '@jest/globals';
import { typeErrorsOf } from '../support/compiler.js';

const HEAD = `
  import { type CreateOf, DtoBody, type DtoEventListener, DtoSupport, GedaModule, type PatchOf, TransferError } from 'nestjs-geda';
  class OrderDto { readonly id!: number; note!: string }
  class Order { total = 0 }
  declare const support: DtoSupport;
`;

const handler = (parameter) => `export class Orders { write(id: string, ${parameter}) {} }`;

const BODIES = {
  [handler("@DtoBody(OrderDto, { mode: 'patch' }) body: OrderDto")]: 'as PatchOf<Dto>, for the DTO',
  [handler('@DtoBody(OrderDto) body: Order')]: 'as CreateOf<Dto> or PatchOf<Dto>, for the DTO',
  [handler('@DtoBody(OrderDto) body: OrderDto[]')]: 'as CreateOf<Dto> or PatchOf<Dto>, for the DTO',
  [handler('@DtoBody([OrderDto]) body: CreateOf<OrderDto>')]:
    'as CreateOf<Dto>[] or PatchOf<Dto>[], for the DTO',
  [handler("@DtoBody([OrderDto], { mode: 'patch' }) body: OrderDto[]")]: 'as PatchOf<Dto>[], for the DTO',
};

const WRONG_LISTENERS = [
  "support.addListener('onEntityFailed', (error: TransferError) => { throw error; });",
  'GedaModule.forRoot({ listeners: { onDtoFailed: (error: TransferError) => { throw error; } } });',
  'class Log { onEvent(error: TransferError) {} } new DtoSupport({ listeners: { onDtoFailed: [Log] } });',
  "support.addListener('onEntityAssembled', (context, dto, entity, error: TransferError) => error.code);",
];

const SOUND = `
  export class Orders {
    one(@DtoBody(OrderDto, { path: 'order', mode: 'patch' }) body: PatchOf<OrderDto>) {}
    many(
      @DtoBody([OrderDto]) a: CreateOf<OrderDto>[],
      @DtoBody(() => [OrderDto], { path: 'orders' }) b: readonly PatchOf<OrderDto>[],
      @DtoBody([() => OrderDto]) c: unknown,
    ) {}
  }
  support.addListener('onEntityFailed', (context, dto, entity, error) => [context?.length, Object.keys(dto), error.message]);
  support.addListener('onDtoFailed', (context: string, dto: OrderDto, entity: Order, error: TransferError) => error.code);
  support.addListener('onDtoAssembly', (...all: unknown[]) => all);
  support.addListener('onDtoAssembled', (context, dto, entity, error?: Error) => [dto as OrderDto, error]);
  const typed: DtoEventListener<'onEntityAssembled', OrderDto, Order> = (_, dto, order) => dto.note.length + order.total;
  const forAll: DtoEventListener = (context, dto, entity, error) => error?.message;
  class Log { onEvent(context: unknown, dto: unknown, entity: unknown, error: unknown) {} }
  support.addListener('onEntityAssembled', typed);
  support.addListener('onDtoFailed', forAll);
  support.removeListener(typed);
  new DtoSupport({
    listeners: { onEntityAssembled: [typed, forAll, Log], onDtoFailed: (context, dto, entity, error) => error.message },
    formatIssue: ({ code, params }, { locals }) => (code === 'too_long' ? \`\${params.max} \${locals.language}\` : undefined),
  });
`;

describe('the compiler', () => {
  let errors;
  beforeAll(() => {
    const programs = [...Object.keys(BODIES), ...WRONG_LISTENERS, SOUND];
    errors = typeErrorsOf(Object.fromEntries(programs.map((program) => [program, HEAD + program])));
  });

  it.each(Object.entries(BODIES))('says what to write in place of %s', (program, advice) => {
    expect(errors[program]).toEqual([expect.stringContaining(`Type this parameter ${advice}`)]);
  });

  it.each(WRONG_LISTENERS)('refuses %s', (program) => {
    expect(errors[program]).toEqual([expect.stringContaining('is not assignable')]);
  });

  it('takes bodies and listeners that are typed as the manual has them', () => {
    expect(errors[SOUND]).toEqual([]);
  });
});
