import { describe, expect, it } from '@jest/globals';
import { Controller, Delete, Injectable, Post, Put, ValidationPipe } from '@nestjs/common';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Direction, Dto, DtoBody, DtoField, GedaModule, Transferable } from 'nestjs-geda';
import { DataSource } from 'typeorm';
import { rejectionOf } from '../support/helpers.js';
import { boot, serve } from '../support/nest.js';
import { caller, Line, shopApi } from './shop-api.js';

describe.each([
  ['Express', () => undefined],
  ['Fastify', () => new FastifyAdapter()],
])('@DtoBody on %s', (_name, adapter) => {
  async function start(setUp?, options?) {
    const { app, get } = await boot(await shopApi(options), { adapter: adapter(), setUp });
    const send = await serve(app);
    const sendForm = async (path, form) => {
      const headers = { 'content-type': 'application/x-www-form-urlencoded' };
      const response = await fetch((await app.getUrl()) + path, { method: 'POST', headers, body: form });
      return { status: response.status, body: (await response.json()) as any };
    };
    return { send, sendForm, rows: (sql) => get(DataSource).query(sql) };
  }

  it('creates on POST, patches on PATCH and replaces on PUT', async () => {
    const { send, rows } = await start();
    expect((await send('POST', '/orders', {})).body.issues).toEqual([
      { path: 'customerId', message: 'This is required.' },
    ]);
    const created = await send('POST', '/orders', {
      customerId: 1,
      note: ' Soon ',
      lines: [{ quantity: '2' }],
    });
    expect((await send('PATCH', '/orders/1', { gift: true })).status).toBe(200);
    expect(await rows('SELECT note, gift FROM orders')).toEqual([{ note: 'Soon', gift: 1 }]);
    expect((await send('PUT', '/orders/1', { customerId: 1 })).body.path).toBe('gift');
    expect((await send('PUT', '/orders/1', created.body)).body).toEqual(created.body);
  });

  it('does not take a PUT with no JSON in it for an empty object', async () => {
    @Dto()
    class NoteDto {
      @DtoField() text: string;
    }
    @Controller()
    class NotesController {
      @Put() put(@DtoBody(NoteDto) body: NoteDto) {
        return body;
      }
    }
    const { app } = await boot(
      { imports: [GedaModule.forRoot()], controllers: [NotesController] },
      { adapter: adapter() },
    );
    await serve(app);
    const headers = { 'content-type': 'application/json' };
    const statusOf = async (body) =>
      (await fetch(await app.getUrl(), { method: 'PUT', headers, body })).status;
    expect([await statusOf(''), await statusOf('{}')]).toEqual([400, 200]);
  });

  it('answers a faulty body with all its faults, and writes nothing', async () => {
    const { send, rows } = await start();
    expect(await send('POST', '/orders', { customerId: null, lines: [{ quantity: 1, quantiy: 2 }] })).toEqual(
      {
        status: 400,
        body: {
          statusCode: 400,
          error: 'Bad Request',
          code: 'INVALID_VALUE',
          path: 'customerId',
          message: [
            'customerId: This cannot be null or empty.',
            'lines[0].quantiy: There is no such property. Did you mean "quantity"?',
          ],
          issues: [
            { path: 'customerId', message: 'This cannot be null or empty.' },
            { path: 'lines[0].quantiy', message: 'There is no such property. Did you mean "quantity"?' },
          ],
        },
      },
    );
    expect((await send('POST', '/orders', { customerId: 1, lines: [{}, {}, {}, {}] })).body.code).toBe(
      'LIMIT_EXCEEDED',
    );
    expect([(await send('POST', '/orders')).status, (await send('POST', '/orders', [])).status]).toEqual([
      400, 400,
    ]);
    expect(await rows('SELECT * FROM orders')).toEqual([]);
  });

  it('reads a form, with its lists and its empty fields', async () => {
    const { sendForm } = await start();
    const form =
      'customerId=1&gift=true&discount=&labels=red&address[city]=Oslo&lines[0][id]=&lines[0][quantity]=2&lines[1][quantity]=3';
    expect((await sendForm('/orders/preview', form)).body).toEqual({
      customerId: 1,
      gift: true,
      discount: null,
      labels: ['red'],
      address: { city: 'Oslo' },
      lines: [{ quantity: 2 }, { quantity: 3 }],
    });
    expect((await sendForm('/orders/preview', 'labels[]=a&labels[]=b&lines=')).body).toEqual({
      labels: ['a', 'b'],
      lines: [],
    });
    expect((await sendForm('/orders', form)).status).toBe(201);
    for (const faulty of ['note=a&note=b', 'note=a&note[x]=b', 'note[x]=b&note=a'])
      expect((await sendForm('/orders/preview', faulty)).status).toBe(400);
    await sendForm('/orders/preview', '__proto__[polluted]=1&constructor[prototype][polluted]=1');
    expect('polluted' in {}).toBe(false);
  });

  it('is left alone by a global ValidationPipe', async () => {
    const options = {
      whitelist: true,
      forbidNonWhitelisted: true,
      forbidUnknownValues: true,
      transform: true,
      validateCustomDecorators: true,
    };
    const { send } = await start((app) => app.useGlobalPipes(new ValidationPipe(options)));
    const { body } = await send('POST', '/orders', { customerId: 1 });
    expect((await send('PUT', '/orders/1', { ...body, note: 'Kept' })).body.note).toBe('Kept');
  });
});

describe('@DtoBody', () => {
  it("follows the caller's groups, and the options of its own application", async () => {
    const asStaff = (app) => app.use((_request, _response, next) => caller.run({ groups: ['staff'] }, next));
    const staff = await serve(
      (await boot(await shopApi(), { setUp: (app) => (app.useBodyParser('json'), asStaff(app)) })).app,
    );
    const guest = await serve((await boot(await shopApi({ unknownFields: 'ignore' }))).app);
    expect((await staff('POST', '/orders/preview', { margin: 5 })).body).toEqual({ margin: 5 });
    expect((await guest('POST', '/orders/preview', { margin: 5, other: 1 })).body).toEqual({});
    expect((await staff('POST', '/orders/preview', { other: 1 })).status).toBe(400);
  });

  it('checks ahead of @Transferable, with converters that Nest builds', async () => {
    @Injectable()
    class Prefix {
      text = '#';
    }
    @Injectable()
    class Tagger {
      constructor(private readonly prefix: Prefix) {}
      convertToEntity = (tag) => this.prefix.text + tag;
    }
    class Note {}
    @Dto(() => Note)
    class NoteDto {
      @DtoField({ converter: Tagger }) tag: string;
    }
    @Controller()
    class Notes {
      @Post()
      @Transferable({ before: Direction.DTO_TO_ENTITY, dto: NoteDto })
      create(@DtoBody(NoteDto) note: NoteDto) {
        return note;
      }
    }
    const { app } = await boot({
      imports: [GedaModule.forRoot()],
      controllers: [Notes],
      providers: [Prefix, Tagger],
    });
    const send = await serve(app);
    expect([
      (await send('POST', '/', { tag: 'a' })).body,
      (await send('POST', '/', { tag: 1 })).status,
    ]).toEqual([{ tag: '#a' }, 400]);
  });

  it('stops start-up for a route that gives no mode, or a class with no mapping', async () => {
    class Unmapped {}
    @Dto()
    class ReasonDto {
      @DtoField() reason: string;
    }
    @Controller()
    class Wrong {
      @Delete() remove(@DtoBody(ReasonDto) _body: ReasonDto) {}
      @Post() create(@DtoBody(Unmapped) _body: Unmapped) {}
      @Put() put(@DtoBody(undefined as any) _body: object) {}
    }
    const { message } = await rejectionOf(boot({ imports: [GedaModule.forRoot()], controllers: [Wrong] }));
    expect(message).toMatch('Wrong.remove: only POST, PUT and PATCH');
    expect(message).toMatch('Unmapped: it has no bindings');
    expect(message).toMatch('Wrong.put: @DtoBody needs the class of the DTO');
  });

  it('warns of a field whose absence from a PUT would empty a shared row', async () => {
    @Dto(() => Line)
    class PathDto {
      @DtoField('order.note') note: string;
      @DtoField({ value: 'order.status', readOnly: true }) status: string;
      @DtoField('order.gift') gift: boolean;
    }
    const warningsFor = async (Method) => {
      @Controller('lines')
      class Lines {
        @Method() write(@DtoBody(PathDto) _body: PathDto) {}
      }
      const { logged } = await boot({ ...(await shopApi()), controllers: [Lines] });
      return logged.filter((text) => text.includes('a PUT'));
    };
    expect(await warningsFor(Put)).toEqual([
      expect.stringContaining('PathDto.note: a PUT that leaves it out stores null in the Order'),
    ]);
    expect(await warningsFor(Post)).toEqual([]);
  });
});
