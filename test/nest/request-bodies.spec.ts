import { Readable } from 'node:stream';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { Controller, Post } from '@nestjs/common';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Test } from '@nestjs/testing';
import { Transform } from 'class-transformer';
import { IsNotEmpty } from 'class-validator';
import {
  Dto,
  DtoBody,
  DtoCollection,
  DtoField,
  DtoSupport,
  GedaModule,
  getDtoRepositoryToken,
  schemaOf,
} from 'nestjs-geda';
import { DataSource } from 'typeorm';
import { rejectionOf, thrownBy } from '../support/helpers.js';
import { boot } from '../support/nest.js';
import { verdictOf } from '../support/schemas.js';
import { ArticleDto, articlesApi } from './articles-api.js';

const [JSON_TYPE, FORM] = ['application/json', 'application/x-www-form-urlencoded'];

/** One application for all the tests of a block. A request in German has its issues noted, and worded by their codes. */
function useApi(adapter?, setUp = (_app) => undefined) {
  const api: any = { noted: [] };
  beforeAll(async () => {
    const metadata = await articlesApi({
      limits: { maxItems: 4, maxDepth: 5 },
      perRequest: (context) => ({
        locals: { language: context.switchToHttp().getRequest().headers['accept-language'] },
      }),
      formatIssue(issue, { locals }) {
        if (locals.language !== 'de') return undefined;
        api.noted.push(issue);
        return `de.${issue.code}`;
      },
    });
    const module = await Test.createTestingModule(metadata).compile();
    api.app = adapter ? module.createNestApplication(adapter) : module.createNestApplication();
    api.app.useLogger(false);
    setUp(api.app);
    await api.app.listen(0, '127.0.0.1');
  });
  afterAll(() => api.app.close());
  api.send = async (method, path, body, type = JSON_TYPE, more = {}) => {
    const isRaw = typeof body === 'string' || body?.[Symbol.iterator] || body?.[Symbol.asyncIterator];
    const response = await fetch(`${await api.app.getUrl()}/articles${path}`, {
      method,
      headers: { ...(type && { 'content-type': type }), ...more },
      body: isRaw && !Array.isArray(body) ? body : JSON.stringify(body),
      duplex: 'half',
    } as any);
    return { status: response.status, body: (await response.json()) as any };
  };
  api.faultsOf = async (...request) => {
    const { status, body } = await api.send(...request);
    return status === 400 ? body.message : status;
  };
  api.rows = (sql = 'SELECT * FROM article') => api.app.get(DataSource).query(sql);
  return api;
}

describe.each([
  ['Express', () => undefined],
  ['Fastify', () => new FastifyAdapter()],
])('on %s', (name, adapter) => {
  const { send, faultsOf, rows } = useApi(adapter());

  describe('an envelope', () => {
    it('gives the body that is in it, with paths that start there', async () => {
      const article = { id: 1, price: '2.5' };
      expect((await send('POST', '/wrapped', { article, meta: 1 })).body).toEqual({ price: 2.5 });
      expect(await faultsOf('POST', '/wrapped', { article: { sections: [{}] } })).toEqual([
        'sections[0].heading: This is required.',
      ]);
    });

    it('has to have its property', async () => {
      for (const body of [{ title: 'Tea' }, {}, []])
        expect(await faultsOf('POST', '/wrapped', body)).toEqual([
          'Expected an object that has the body under "article".',
        ]);
      expect(await faultsOf('POST', '/wrapped', { article: null })).toEqual([
        'Expected an object, but got null.',
      ]);
    });

    it('may be deep, serve several parameters, and come as a form', async () => {
      const data = { article: { tags: ['a'] }, sections: [{ heading: 'One' }] };
      const forms = [
        'data[article][tags]=a&data[sections][0][heading]=One',
        `data=${encodeURIComponent(JSON.stringify(data))}`,
      ];
      expect((await send('POST', '/parts', { data })).body).toEqual(Object.values(data));
      for (const form of forms)
        expect((await send('POST', '/parts', form, FORM)).body).toEqual(Object.values(data));
    });
  });

  describe('an array of bodies', () => {
    it('is checked item by item', async () => {
      expect((await send('POST', '/many', [{ price: '1' }, { id: 7 }])).body).toEqual([{ price: 1 }, {}]);
      expect((await send('POST', '/many', [])).body).toEqual([]);
      const { body } = await send('POST', '/many', [{}, null, { sections: [{}] }, { price: true }]);
      expect(body.issues.map(({ path }) => path)).toEqual(['[1]', '[2].sections[0].heading', '[3].price']);
    });

    it('has to be one, within the limits', async () => {
      expect(await faultsOf('POST', '/many', {})).toEqual(['Expected an array, but got an object.']);
      expect((await send('POST', '/many', [{}, {}, {}, {}, {}])).body.code).toBe('LIMIT_EXCEEDED');
    });
  });

  describe('a body that is empty or was not parsed', () => {
    const text = JSON.stringify({ title: 'Jam' });
    let path, before;
    beforeAll(async () => {
      path = `/${(await send('POST', '', { title: 'Tea', author: 'Ada' })).body.id}`;
      before = await rows();
    });

    it.each(['text/plain', 'application/merge-patch+json', 'multipart/form-data', FORM])(
      'is refused by its type, %s',
      async (type) => {
        // Fastify answers for itself where it has no parser.
        const isEarly = name === 'Fastify' && type !== 'text/plain' && type !== FORM;
        for (const method of ['PUT', 'PATCH'])
          expect(await faultsOf(method, path, text, `${type}; charset=utf-8`)).toEqual(
            isEarly ? 415 : [`The body could not be read as ${type}. Send JSON as application/json.`],
          );
        expect(await rows()).toEqual(before);
      },
    );

    it('is refused with no type, no content or no chunk', async () => {
      expect(await faultsOf('PUT', path, new TextEncoder().encode(text), '')).toEqual(
        name === 'Fastify' ? 415 : [expect.stringContaining('without a Content-Type')],
      );
      for (const method of ['PUT', 'PATCH']) {
        for (const type of ['', FORM])
          expect(await faultsOf(method, path, undefined, type)).toEqual([
            'Expected an object, but got undefined.',
          ]);
        for (const body of ['', Readable.from([])]) expect((await send(method, path, body)).status).toBe(400);
      }
      expect(await rows()).toEqual(before);
    });

    it('is not mistaken for {}', async () => {
      expect((await send('PATCH', path, Readable.from([Buffer.from('{}')]))).body.title).toBe('Tea');
      expect((await send('PUT', path, {})).body.title).toBe(null);
    });
  });
});

describe('with a repository', () => {
  const api = useApi(undefined, (app) =>
    app.useBodyParser('json', { type: ['application/json', 'application/merge-patch+json'] }),
  );
  const { send, faultsOf, rows } = api;

  it('takes a merge patch once Nest parses it, and a time under @IsDateString', async () => {
    const { id } = (await send('POST', '', {})).body;
    await send(
      'PATCH',
      `/${id}`,
      { publishedAt: '2026-03-01T10:00:00+01:00' },
      'application/merge-patch+json',
    );
    expect(await rows(`SELECT publishedAt FROM article WHERE id = ${id}`)).toEqual([
      { publishedAt: '2026-03-01 09:00:00.000' },
    ]);
  });

  describe('multipart', () => {
    const formOf = (...fields) => {
      const form = new FormData();
      for (const [name, value] of fields) form.append(name, value);
      return form;
    };
    const stored = async (...fields) => {
      const { body } = await send('POST', '/upload', formOf(...fields), '');
      const [row] = await rows(`SELECT author, meta, tags FROM article WHERE id = ${body.id}`);
      return {
        ...row,
        sections: await rows(`SELECT heading, layout FROM section WHERE articleId = ${body.id}`),
      };
    };

    it('has JSON text parsed for a JSON column and a list, once, and not for a text', async () => {
      const sections = '[{"heading":"One","layout":"12"}]';
      expect(
        await stored(['author', '[1]'], ['meta', '{"a":[1]}'], ['tags', '["a","b"]'], ['sections', sections]),
      ).toEqual({
        author: '[1]',
        meta: '{"a":[1]}',
        tags: 'a,b',
        sections: [{ heading: 'One', layout: '"12"' }],
      });
    });

    it('may have each item as JSON text', async () => {
      const fields = [
        ['sections', '{"heading":"One"}'],
        ['sections', '{"heading":"Two"}'],
        ['tags', '[draft]'],
      ];
      expect(await stored(...fields)).toMatchObject({
        tags: '[draft]',
        sections: [{ heading: 'One' }, { heading: 'Two' }],
      });
    });

    it.each([
      ['12', '12'],
      ['word', '"word"'],
      ['', null],
    ])('stores "%s" in a JSON column', async (sent, meta) => {
      expect((await stored(['meta', sent])).meta).toBe(meta);
    });

    it('is refused with broken JSON or with nothing, but not with a file alone', async () => {
      expect(await faultsOf('POST', '/upload', formOf(['meta', '{"a":']), '')).toEqual([
        'meta: The text is not valid JSON.',
      ]);
      expect(await faultsOf('POST', '/upload', formOf(), '')).toEqual([
        'Expected an object, but got undefined.',
      ]);
      expect(await faultsOf('POST', '/upload', formOf(['cover', new Blob(['x'])]), '')).toBe(201);
    });
  });

  describe('formatIssue', () => {
    const inGerman = (path, body, type = JSON_TYPE) =>
      send('POST', path, body, type, { 'accept-language': 'de' });

    it.each([
      [{ sections: [{}] }, 'sections[0].heading', 'required', {}],
      [{ sections: [{ heading: null }] }, 'sections[0].heading', 'not_null', {}],
      [{ titel: 'Tea' }, 'titel', 'unknown_property', { suggestion: 'title' }],
      [{ price: 'much' }, 'price', 'invalid_type', { expected: 'number' }],
      [{ publishedAt: 5 }, 'publishedAt', 'invalid_type', { expected: 'date-time' }],
      [{ sections: 5 }, 'sections', 'invalid_type', { expected: 'array' }],
      [{ tags: ['a,b'] }, 'tags[0]', 'invalid_text', {}],
      [{ state: 'gone' }, 'state', 'not_one_of', { values: ['draft', 'live'] }],
      [{ title: 'Tea for two' }, 'title', 'too_long', { max: 10, unit: 'characters' }],
      [
        { publishedAt: '0000-01-01' },
        'publishedAt',
        'out_of_range',
        { min: '0001-01-01T00:00:00.000Z', max: '9999-12-31T23:59:59.999Z' },
      ],
      [{ price: 100 }, 'price', 'too_many_digits', { max: 2 }],
      [{ price: 1.234 }, 'price', 'too_many_decimals', { max: 2 }],
      [{ sections: [{}, {}, {}] }, 'sections', 'too_many_items', { max: 2 }],
      [{ meta: [[[[[[1]]]]]] }, 'meta[0][0][0][0][0]', 'too_deep', {}],
      [
        { title: 'T' },
        'title',
        'rule',
        { vendor: 'zod', issue: expect.objectContaining({ code: 'too_small' }) },
      ],
      [{ author: 'A' }, 'author', 'rule', { vendor: 'class-validator', name: 'minLength', constraints: [2] }],
    ])('words the fault of %j', async (body, path, code, params) => {
      const [{ message }] = (await send('POST', '', body)).body.issues;
      expect((await inGerman('', body)).body).toMatchObject({ message: [`${path}: de.${code}`], path });
      expect(api.noted.splice(0)).toEqual([{ code, params, path, message }]);
    });

    it('words a missing envelope and a wrong media type', async () => {
      expect((await inGerman('/wrapped', {})).body.issues).toEqual([{ path: '', message: 'de.required' }]);
      expect((await inGerman('', '{}', 'text/plain')).body.message).toEqual(['de.media_type']);
      expect(api.noted.splice(0).map(({ params }) => params)).toEqual([
        { envelope: 'article' },
        { type: 'text/plain' },
      ]);
    });

    it('words a value that is taken', async () => {
      await send('POST', '', { title: 'Twin' });
      expect((await inGerman('', { title: 'Twin' })).body).toMatchObject({
        statusCode: 409,
        message: 'title: de.taken',
        issues: [{ path: 'title', message: 'de.taken' }],
      });
    });

    it("gets the locals of the repository's call", async () => {
      const articles = api.app.get(getDtoRepositoryToken(ArticleDto));
      const error = await rejectionOf(articles.create({ price: 100 }, { locals: { language: 'de' } }));
      expect(error.message).toBe('price: de.too_many_digits');
    });

    it('serves schemaOf, and has to give a text', () => {
      const verdictWith = (formatIssue) =>
        verdictOf(schemaOf(new DtoSupport({ formatIssue }), ArticleDto, 'patch'), { price: true });
      expect(verdictWith(({ code }, { locals }) => code + JSON.stringify(locals)).faults).toEqual([
        'price: invalid_type{}',
      ]);
      expect(thrownBy(() => verdictWith(async () => 'Late')).message).toMatch(/formatIssue.*a promise/);
      expect(thrownBy(() => verdictWith('de')).message).toMatch(/formatIssue.*a function/);
    });
  });
});

describe('on Fastify, with a parser for merge patches', () => {
  const type = 'application/merge-patch+json';
  const { send } = useApi(new FastifyAdapter(), (app) => {
    const fastify = app.getHttpAdapter().getInstance();
    fastify.addContentTypeParser(type, { parseAs: 'string' }, fastify.getDefaultJsonParser('error', 'error'));
  });

  it('takes one', async () => {
    const { id } = (await send('POST', '', {})).body;
    expect((await send('PATCH', `/${id}`, { title: 'Tea' }, type)).body.title).toBe('Tea');
  });
});

describe('start-up', () => {
  it('warns of each @Transform that a body would pass by', async () => {
    const trim = ({ value }) => value.trim();
    @Dto()
    class PhoneDto {
      @DtoField() @Transform(trim, { toClassOnly: true }) number: string;
    }
    @Dto()
    class UserDto {
      @DtoField() @Transform(trim) @IsNotEmpty() name: string;
      @DtoField() @Transform(trim, { toPlainOnly: true }) city: string;
      @DtoField({ readOnly: true }) @Transform(trim) code: string;
      @DtoCollection({ dto: () => PhoneDto }) phones: PhoneDto[];
    }
    @Controller()
    class Users {
      @Post() create(@DtoBody([UserDto]) _bodies: UserDto[]) {}
    }
    const { logged } = await boot({ imports: [GedaModule.forRoot()], controllers: [Users] });
    expect(logged.filter((text) => text.includes('@Transform')).map((text) => text.split(':')[0])).toEqual([
      'UserDto.name',
      'PhoneDto.number',
    ]);
  });

  it('refuses a path that names no property', () => {
    for (const path of ['', 'data.', 1 as any])
      expect(
        thrownBy(() => DtoBody(ArticleDto, { path })(class Articles {}.prototype, 'create', 0)).message,
      ).toMatch('Articles.create: path needs the name');
  });
});
