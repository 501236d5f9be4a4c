import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { Controller, Get, Query, ValidationPipe } from '@nestjs/common';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { ApiQuery, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Test } from '@nestjs/testing';
import { Validator } from '@seriousme/openapi-schema-validator';
import fc from 'fast-check';
import {
  completeOpenApi,
  Dto,
  DtoExists,
  DtoField,
  DtoQuery,
  DtoReference,
  type DtoRepository,
  DtoVirtualField,
  GedaModule,
  InjectDtoRepository,
  type ListQuery,
  Transferable,
} from 'nestjs-geda';
import { typeOrm } from 'nestjs-geda/typeorm';
import { Column, DataSource, Entity, JoinTable, ManyToMany, PrimaryGeneratedColumn } from 'typeorm';
import { json, rejectionOf } from '../support/helpers.js';
import { boot } from '../support/nest.js';

@Entity()
class Tag {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar', { unique: true }) name: string;
}

@Entity()
class Product {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar', { length: 12 }) title: string;
  @Column('simple-enum', { enum: ['draft', 'live', 'gone'] }) state: string;
  @Column('decimal', { precision: 4, scale: 2 }) price: number;
  @Column('boolean') organic: boolean;
  @Column('datetime', { nullable: true }) listedAt: Date | null;
  @Column('varchar') supplier: string;
  @ManyToMany(() => Tag) @JoinTable() tags: Tag[];
}

@Dto(() => Product)
class ProductDto {
  @DtoField({ readOnly: true }) id: number;
  @DtoField() title: string;
  @DtoField() state: string;
  @DtoField() price: number;
  @DtoField() organic: boolean;
  @DtoField() listedAt: Date | null;
  @DtoField({ groups: ['staff'] }) supplier: string;
  @DtoReference({ value: 'tags', many: true, key: 'name' }) tags: string[];
  @DtoField({ value: 'supplier', readOnly: true, converter: { convertToDto: () => '***' } }) masked: string;
  @DtoExists('tags') tagged: boolean;
  @DtoVirtualField({ converter: { convertToDto: () => 1 }, needs: [] }) rank: number;
}

const RULES = {
  filter: [
    'id',
    'id.lt',
    'title',
    'title.contains',
    'state',
    'state.ne',
    'price.gte',
    'organic',
    'listedAt.gte',
    'listedAt.null',
    'supplier',
    'tags',
    'tagged',
  ],
  search: ['title', 'supplier'],
  sort: ['price', 'organic', 'supplier'],
};

@Controller()
class Products {
  constructor(@InjectDtoRepository(ProductDto) private readonly products: DtoRepository<ProductDto>) {}

  @Get('offset')
  @ApiQuery({ name: 'organic', description: 'Certified' })
  offset(@DtoQuery(ProductDto, RULES) query: ListQuery<ProductDto>, @Query('format') _format?: string) {
    return this.products.find(query);
  }

  @Get('page')
  page(
    @DtoQuery(() => ProductDto, {
      filter: { since: 'listedAt.gte' },
      defaultSort: '-listedAt',
      nulls: 'first',
      paging: 'page',
      take: { max: 2 },
      names: { size: 'limit' },
    })
    query: ListQuery<ProductDto>,
  ) {
    return this.products.find({ ...query, where: { organic: true } });
  }

  @Get('cursor')
  @Transferable({ returns: ProductDto, page: 'cursor' })
  cursor(
    @DtoQuery(ProductDto, { ...RULES, paging: 'cursor', names: { after: 'from' } })
    query: ListQuery<ProductDto>,
  ) {
    return this.products.scroll(query);
  }
}

async function shop(options = {}) {
  const db = await new DataSource({
    type: 'sqljs',
    entities: [Tag, Product],
    synchronize: true,
  }).initialize();
  const [hot, sweet] = await db.manager.save(Tag, [{ name: 'hot' }, { name: 'sweet' }]);
  const rows: any[][] = [
    ['Green tea', 'live', 4.5, true, new Date('2026-01-01T00:00Z'), 'Acme', [hot]],
    ['Plum jam', 'live', 6.2, true, new Date('2026-02-01T09:00Z'), 'Greenway', [sweet]],
    ['Rye, 100%', 'draft', 3, false, null, 'Acme', []],
    ['Cocoa', 'gone', 9, true, null, 'Bodø', [hot, sweet]],
  ];
  for (const [title, state, price, organic, listedAt, supplier, tags] of rows)
    await db.manager.save(Product, { title, state, price, organic, listedAt, supplier, tags });
  const perRequest = (context) => ({ groups: [context.switchToHttp().getRequest().headers.role] });
  return {
    imports: [GedaModule.forRoot({ orm: typeOrm(db), repositories: [ProductDto], perRequest, ...options })],
    controllers: [Products] as any[],
  };
}

function clientOf(app) {
  return async (path, role = 'guest') => {
    const response = await fetch(`${await app.getUrl()}/${path}`, { headers: { role } });
    const body: any = await response.json();
    return { status: response.status, body, ids: body.items?.map(({ id }) => id) };
  };
}

describe.each([
  ['Express', () => []],
  ['Fastify', () => [new FastifyAdapter()]],
])('@DtoQuery on %s', (name, adapter) => {
  let app, get;
  beforeAll(async () => {
    app = (await Test.createTestingModule(await shop()).compile()).createNestApplication(
      ...(adapter() as []),
    );
    app.useGlobalPipes(
      new ValidationPipe({ whitelist: true, transform: true, validateCustomDecorators: true }),
    );
    await app.listen(0, '127.0.0.1');
    get = clientOf(app);
  });
  afterAll(() => app.close());

  it.each([
    ['', [1, 2, 3, 4]],
    ['state=live&price.gte=5', [2]],
    ['state=draft&state=gone', [3, 4]],
    ['state[]=draft&state%5B1%5D=gone', [3, 4]],
    ['state.ne=LIVE&state.ne=+Gone', [3]],
    ['state=&title&take=&sort=&q=+&id=+&unknown=', [1, 2, 3, 4]],
    ['organic=FALSE&organic=false', [3]],
    ['listedAt.gte=2026-01-02', [2]],
    ['listedAt.gte=2026-02-01T10:00:00+01:00', [2]],
    ['listedAt.gte=2026-02-01T10:00:00.001%2B01:00', []],
    ['listedAt.null=true', [3, 4]],
    ['title=Rye,+100%25', [3]],
    ['title.contains=0%', [3]],
    ['title=Longer+than+its+column', []],
    ['id.lt=1099511627776&price.gte=6.199', [2, 4]],
    ['tags=hot&tags=sweet', [1, 2, 4]],
    ['tagged=false', [3]],
    ['q=TEA+green', [1]],
    ['sort=-price&skip=1&take=2', [2, 1]],
    ['sort=+organic,-price', [3, 4, 2, 1]],
    ['sort=-organic&sort=price', [1, 2, 4, 3]],
    ['format=csv&id=2', [2]],
    [Array.from({ length: 100 }, (_, at) => `id=${at + 3}`).join('&'), [3, 4]],
  ])('finds the rows for ?%s', async (query, ids) => {
    expect((await get(`offset?${query}`)).ids).toEqual(ids);
  });

  it.each([
    ['stat=live', 'stat: There is no such parameter. Did you mean "state"?'],
    ['price[gte]=5', 'price[gte]: There is no such parameter. Did you mean "price.gte"?'],
    ['groups=staff', 'groups: There is no such parameter.'],
    ['state=live,gone', 'state: Expected one of: draft, live, gone.'],
    ['price.gte=4,5', 'price.gte: A comma is ambiguous'],
    ['price.gte=4&price.gte=5', 'price.gte: Expected one value'],
    ['id=1&id=one', 'id: The text is not'],
    ['organic=maybe', 'organic: The text is not a boolean'],
    ['listedAt.gte=01/02/2026', 'listedAt.gte: The order of day and month is ambiguous'],
    ['listedAt.gte=2026-02-01T10:00', 'listedAt.gte: A time with no offset is ambiguous'],
    ['title=a%00', 'title: The text has a NUL'],
    ['q=Bod%F8', 'q: The text has escapes that are not UTF-8.'],
    ['q=a+b+c+d+e+f+g+h+i+j+k', 'q: Expected at most 10 words.'],
    ['id=1&'.repeat(101), 'id: Expected at most 100 values.'],
    ['sort=title', 'sort: Expected one of: price, organic.'],
    ['take=101', 'take: Expected a value from 0 to 100.'],
    ['skip=-1', 'skip: Expected a value from 0'],
    ['skip=1.5', 'skip: Expected a whole number.'],
  ])('refuses ?%s', async (query, message) => {
    const { status, body } = await get(`offset?${query}`);
    expect([status, body.message]).toEqual([400, [expect.stringContaining(message)]]);
  });

  it("gives all the faults at once, and follows the caller's groups", async () => {
    const query = 'offset?supplier=Acme&sort=-supplier,price&supplyer=x';
    expect((await get(query)).body.issues).toEqual([
      { path: 'supplier', message: 'There is no such parameter.' },
      { path: 'sort', message: 'Expected one of: price, organic.' },
      { path: 'supplyer', message: 'There is no such parameter.' },
    ]);
    expect((await get(query.replace('&supplyer=x', ''), 'staff')).ids).toEqual([3, 1]);
    expect([(await get('offset?q=green')).ids, (await get('offset?q=green', 'staff')).ids]).toEqual([
      [1],
      [1, 2],
    ]);
  });

  it('has pages, other names and a default order, beside a where', async () => {
    const idsFor = async (query) => (await get(`page?${query}`)).ids;
    expect(await Promise.all(['', 'page=2', 'page=2&limit=1', 'since=2026-01-01'].map(idsFor))).toEqual([
      [4, 2],
      [1],
      [2],
      [2, 1],
    ]);
    for (const query of ['limit=3', 'limit=0', 'page=0', 'size=1', 'sort=id', 'q=tea'])
      expect((await get(`page?${query}`)).body.path).toBe(query.split('=')[0]);
  });

  it('scrolls, and names the parameter of a cursor that does not fit', async () => {
    const { ids, body } = await get('cursor?sort=-price&take=3&from=');
    const last = await get(`cursor?sort=-price&take=3&from=${body.next}`);
    expect([ids, last.ids, last.body.next]).toEqual([[4, 2, 1], [3], null]);
    for (const query of [`sort=price&from=${body.next}`, `sort=-price&from=x${body.next}`])
      expect((await get(`cursor?${query}`)).body).toMatchObject({
        statusCode: 400,
        issues: [{ path: 'from' }],
      });
  });

  it('answers any query with rows, or with a 400 that names parameters of it', async () => {
    const names = fc.constantFrom(
      ...RULES.filter,
      'q',
      'sort',
      'skip',
      'take',
      'from',
      'id[]',
      '__proto__',
      'id[a][b]',
    );
    const pieces = fc.oneof(
      fc.constantFrom(
        '1',
        '-',
        '0',
        '.',
        ',',
        '+',
        '%',
        '%00',
        '%ED%A0%80',
        '_',
        '\\',
        "'",
        'e9',
        '9'.repeat(30),
        'NaN',
      ),
      fc.constantFrom(
        'true',
        'live',
        'price',
        'null',
        '2026-01-01',
        '9999-12-31',
        'T23:59:59.999',
        'Z',
        '01:00',
        '=',
      ),
      fc.string({ unit: 'grapheme', maxLength: 2 }).map(encodeURIComponent),
    );
    const pairs = fc.array(fc.tuple(names, fc.array(pieces, { maxLength: 3 })), {
      minLength: 1,
      maxLength: 2,
    });
    const statuses = new Set();
    await fc.assert(
      fc.asyncProperty(fc.constantFrom('offset', 'cursor'), pairs, async (route, sent) => {
        const { status, body } = await get(
          `${route}?${sent.map(([key, value]) => `${key}=${value.join('')}`).join('&')}`,
        );
        const named = sent.map(([key]) => key.replace('[]', ''));
        statuses.add(status);
        if (status !== 200)
          expect(named).toEqual(expect.arrayContaining(body.issues.map(({ path }) => path)));
      }),
      {
        seed: Number(process.env.PROPERTY_SEED ?? name.length),
        numRuns: Number(process.env.PROPERTY_RUNS ?? 150),
      },
    );
    expect([...statuses].sort()).toEqual([200, 400]);
  });
});

describe('@DtoQuery', () => {
  it("passes over unknown parameters under unknownFields: 'ignore', but no hidden one, in the words of formatIssue", async () => {
    const { app } = await boot(await shop({ unknownFields: 'ignore', formatIssue: ({ code }) => code }));
    await app.listen(0, '127.0.0.1');
    expect((await clientOf(app)('offset?utm=mail&id=2')).ids).toEqual([2]);
    expect((await clientOf(app)('offset?supplier=Acme&take=500')).body.message).toEqual([
      'supplier: unknown_property',
      'take: out_of_range',
    ]);
  });

  it('is documented, with a page of a scroll', async () => {
    const { app } = await boot(await shop());
    const plain = SwaggerModule.createDocument(app, new DocumentBuilder().build());
    for (const openapi of ['3.0.0', '3.1.0'])
      expect(await new Validator().validate(json(completeOpenApi(app, { ...plain, openapi })))).toEqual({
        valid: true,
      });
    const { paths } = json(completeOpenApi(app, plain));
    const parametersOf = (path) => Object.fromEntries(paths[path].get.parameters.map((it) => [it.name, it]));
    expect(Object.keys(parametersOf('/page'))).toEqual(['since', 'page', 'limit']);
    expect(Object.keys(parametersOf('/offset')).sort()).toEqual(
      [...RULES.filter, 'format', 'q', 'sort', 'skip', 'take'].sort(),
    );
    expect(parametersOf('/offset')).toMatchObject({
      state: {
        in: 'query',
        required: false,
        schema: { type: 'array', items: { enum: ['draft', 'live', 'gone'] } },
      },
      organic: { description: 'Certified', required: false, schema: { items: { type: 'boolean' } } },
      tags: { schema: { type: 'array', items: { type: 'string' } } },
      'price.gte': { schema: { type: 'number' } },
      'listedAt.gte': { schema: { type: 'string', format: 'date-time' } },
      'listedAt.null': { schema: { type: 'boolean' } },
      take: { schema: { type: 'integer', maximum: 100, default: 20 } },
    });
    const { 200: page, 400: refusal } = paths['/cursor'].get.responses;
    expect([page.content['application/json'].schema, refusal.description]).toMatchObject([
      {
        properties: { items: { type: 'array' }, next: { type: 'string', nullable: true } },
        required: ['items', 'next'],
      },
      'The query is not valid.',
    ]);
  });

  it('stops start-up with every mistake in the rules', async () => {
    const mistakes: [any, string][] = [
      [{ filter: ['titel'] }, 'Did you mean "title"?'],
      [{ filter: ['state.gt'] }, 'filter cannot have "state.gt"'],
      [{ filter: ['rank'] }, 'filter cannot have "rank"'],
      [{ search: ['price'] }, 'search cannot have "price"'],
      [{ sort: ['tags'] }, 'sort cannot have "tags"'],
      [{ sort: ['-price'] }, 'sort needs an array of names, with no "-"'],
      [{ sort: ['masked'], paging: 'cursor' }, 'sort cannot have "masked"'],
      [{ defaultSort: '-prise' }, 'defaultSort cannot have "-prise"'],
      [{ paging: 'pages' }, 'paging needs'],
      [{ take: 10 }, 'take needs { default, max }'],
      [{ take: { default: 200 } }, 'more than take.max'],
      [{ names: { page: 'p' } }, 'names renames "page"'],
      [{ filter: { take: 'price' } }, 'two parameters are called "take"'],
      [{ filter: { a: 'id', b: 'id' } }, 'filter has "id" twice'],
      [{ filters: [] }, 'Did you mean "filter"?'],
    ];
    @Dto()
    class UnboundDto {
      @DtoField() title: string;
    }
    @Controller()
    class Misplaced {
      @Get() unbound(@DtoQuery(UnboundDto) _query) {}
      noRoute(@DtoQuery(ProductDto) _query) {}
    }
    const controllers = mistakes.map(([rules]) => {
      @Controller()
      class Wrong {
        @Get() list(@DtoQuery(ProductDto, rules) _query) {}
      }
      return Wrong;
    });
    const { problems } = await rejectionOf(
      boot({ ...(await shop()), controllers: [...controllers, Misplaced] }),
    );
    const expected = [...mistakes.map(([, text]) => text), 'the columns behind UnboundDto', 'an HTTP route'];
    expect(problems).toEqual(expected.map((text) => expect.stringContaining(text)));
  });
});
