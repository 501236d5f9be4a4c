import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Module, Post, Version, VersioningType } from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import * as swagger from '@nestjs/swagger';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv } from 'ajv';
import { completeOpenApi, Dto, DtoBody, DtoField, DtoMap, GedaModule, Transferable } from 'nestjs-geda';
import { z } from 'zod';
import { json } from '../support/helpers.js';
import { boot, serve } from '../support/nest.js';
import { createAjv } from '../support/schemas.js';
import { articlesApi } from './articles-api.js';
import { shopApi } from './shop-api.js';

const {
  ApiBody,
  ApiConsumes,
  ApiHideProperty,
  ApiOkResponse,
  ApiOperation,
  ApiProperty,
  ApiResponse,
  DocumentBuilder,
  SwaggerModule,
} = swagger;

function documentsOf(app, openapi = '3.0.0') {
  const plain: any = { ...SwaggerModule.createDocument(app, new DocumentBuilder().build()), openapi };
  return { plain, complete: json(completeOpenApi(app, plain)) };
}

async function documentWith(controllers, openapi?) {
  const { complete } = documentsOf(
    (await boot({ imports: [GedaModule.forRoot()], controllers })).app,
    openapi,
  );
  expect(await new Validator().validate(json(complete))).toEqual({ valid: true });
  return complete;
}

const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const bodyOf = (operation) => operation.requestBody.content['application/json'].schema;
const resultOf = (operation, status = 200) => operation.responses[status].content['application/json'].schema;

describe.each(['3.0.0', '3.1.0'])('a document of OpenAPI %s', (version) => {
  it('is valid, with the bodies, the responses and the 400s', async () => {
    const { plain, complete } = documentsOf((await boot(await shopApi())).app, version);
    expect(await new Validator().validate(json(complete))).toEqual({ valid: true });
    const {
      '/orders': all,
      '/orders/{id}': one,
      '/orders/all': list,
      '/orders/preview': preview,
    } = complete.paths;
    expect([all.post, one.put, one.patch, preview.post].map(bodyOf)).toEqual(
      ['Create', 'Replace', 'Patch', 'Patch'].map((mode) => ref(`OrderDto${mode}`)),
    );
    expect([resultOf(all.post, 201), resultOf(list.get)]).toEqual([
      ref('OrderDto'),
      { type: 'array', items: ref('OrderDto') },
    ]);
    expect(resultOf(all.get)).toMatchObject({
      properties: { items: resultOf(list.get), total: { type: 'integer' } },
    });
    expect([one.patch, all.get].map(({ responses }) => Object.keys(responses))).toEqual([
      ['200', '400', '404'],
      ['200'],
    ]);
    const { OrderDto } = complete.components.schemas;
    expect(['margin' in OrderDto.properties, OrderDto.required.includes('margin')]).toEqual([true, false]);
    expect(JSON.stringify(complete).includes('nullable')).toBe(version === '3.0.0');
    expect(plain.paths['/orders'].post.requestBody).toBeUndefined();
  });

  it('gives examples that fit, and says what a list leaves out', async () => {
    const { schemas } = documentsOf((await boot(await shopApi())).app, version).complete.components;
    const { customerId, discount, lines } = schemas.OrderDtoPatch.properties;
    const exampleOf = ({ example, examples = [] }) => example ?? examples[0];
    expect([customerId, schemas.LineDtoCreate.properties.quantity, discount.anyOf[1]].map(exampleOf)).toEqual(
      [1, 1, '1'],
    );
    expect(lines.description).toContain('leaves out is removed');
    expect(lines.items.anyOf.map(({ title }) => title)).toEqual(['A stored item', 'A new item']);
  });

  it('says what the server takes and gives', async () => {
    const { app } = await boot(await shopApi());
    const { complete } = documentsOf(app, version);
    const send = await serve(app);
    // Ajv knows `nullable`, but not the old form of an exclusive bound.
    const components = JSON.parse(
      JSON.stringify(complete.components).replace(/"exclusiveM(in|ax)imum":true/g, '"x":1'),
    );
    const passes = (schema, value) =>
      createAjv(version === '3.0.0' ? Ajv : undefined, { strict: false }).validate(
        { ...schema, components },
        value,
      );
    const { post } = complete.paths['/orders'];
    const sound = { customerId: 1, status: null, address: null, discount: 1.5, lines: [{ quantity: 1 }] };
    for (const body of [
      sound,
      { ...sound, address: { city: 'Oslo' } },
      { ...sound, address: {} },
      { ...sound, status: 'x' },
      {},
    ]) {
      const response = await send('POST', '/orders', body);
      expect(passes(bodyOf(post), body)).toBe(response.status === 201);
      expect(passes(resultOf(post, response.status), response.body)).toBe(true);
    }
  });

  it('has subtypes, maps, recursion and the rules of the user', async () => {
    @Dto({
      discriminator: 'type',
      subtypes: [
        { name: 'file', dto: () => FileDto },
        { name: 'folder', dto: () => FolderDto },
      ],
    })
    class EntryDto {
      @DtoField({ schema: z.tuple([z.literal('at'), z.number().gt(0).nullable()]) }) position: object;
    }
    @Dto()
    class FileDto extends EntryDto {
      @DtoField({ schema: z.record(z.string(), z.union([z.string(), z.null()])) }) meta: object;
    }
    @Dto()
    class FolderDto extends EntryDto {
      @DtoMap({ dto: () => EntryDto }) entries: Record<string, EntryDto>;
    }
    @Controller()
    class Entries {
      @Post() @Transferable({ returns: EntryDto }) create(@DtoBody(EntryDto) _body: EntryDto) {}
    }
    const { schemas } = (await documentWith([Entries], version)).components;
    expect(schemas.EntryDto.oneOf).toEqual([ref('FileDto'), ref('FolderDto')]);
    expect(schemas.FolderDtoCreate.properties.entries.additionalProperties).toEqual(ref('EntryDtoCreate'));
  });

  it('has envelopes, arrays of bodies, and the 404 and 409 of a repository', async () => {
    const { complete } = documentsOf((await boot(await articlesApi())).app, version);
    expect(await new Validator().validate(json(complete))).toEqual({ valid: true });
    const { '/articles': all, '/articles/{id}': one } = complete.paths;
    const objectOf = (properties) => ({ type: 'object', properties, required: Object.keys(properties) });
    const article = ref('ArticleDtoCreate');
    expect(
      ['wrapped', 'many', 'parts'].map((path) => bodyOf(complete.paths[`/articles/${path}`].post)),
    ).toEqual([
      objectOf({ article }),
      { type: 'array', items: article },
      objectOf({
        data: objectOf({
          article,
          sections: { type: 'array', items: { $ref: expect.stringContaining('SectionDtoPatch') } },
        }),
      }),
    ]);
    expect([all.post, one.get, one.patch].map(({ responses }) => Object.keys(responses).join())).toEqual([
      '201,400,409',
      '200,404',
      '200,400,404,409',
    ]);
    expect([resultOf(one.patch, 404), resultOf(one.patch, 409)]).toEqual(
      Array(2).fill(ref('TransferErrorResponse')),
    );
  });

  it('keeps the schema beside an @ApiBody that has none, and has named enums, files and no hidden field', async () => {
    enum Role {
      Author = 'author',
      Editor = 'editor',
    }
    @Dto()
    class UserDto {
      @DtoField() @ApiProperty({ enum: Role, enumName: 'Role', nullable: false }) role: Role;
      @DtoField()
      @ApiProperty({ enum: Role, enumName: 'Role', isArray: true, nullable: false })
      former: Role[];
      @DtoField()
      @ApiProperty({ enum: () => [1, 2], enumName: 'Level', description: 'Paid from 2' })
      level: number;
      @ApiProperty({ type: 'string', format: 'binary' }) photo: unknown;
      @ApiProperty({ type: 'array', items: { type: 'string', format: 'binary' }, required: false })
      scans: unknown;
      // Before Swagger 12, only the CLI plug-in tells of it, by leaving it out.
      @DtoField() @ApiHideProperty() secret: string;
      static _OPENAPI_METADATA_FACTORY = () => ({});
    }
    const examples = { ada: { value: { role: 'author' } } };
    @Controller()
    class Users {
      @Post()
      @ApiConsumes('multipart/form-data')
      @ApiBody({ description: 'A new user', examples })
      @Transferable({ returns: UserDto })
      create(@DtoBody(UserDto) _body: UserDto) {}
    }
    const { paths, components } = await documentWith([Users], version);
    expect(paths['/'].post.requestBody).toEqual({
      required: true,
      description: 'A new user',
      content: { 'multipart/form-data': { schema: ref('UserDtoCreate'), examples } },
    });
    const { UserDto: response, UserDtoCreate: request, Role: role, Level: level } = components.schemas;
    const file = { type: 'string', format: 'binary' };
    expect([role, level]).toEqual([
      { type: 'string', enum: ['author', 'editor'] },
      { type: 'number', enum: [1, 2], description: 'Paid from 2' },
    ]);
    const fields = {
      role: { allOf: [ref('Role')] },
      former: { type: 'array', items: ref('Role') },
      level: expect.anything(),
    };
    expect(response.properties).toEqual(fields);
    expect(request.properties).toEqual({ ...fields, photo: file, scans: { type: 'array', items: file } });
    expect(request.required).toEqual(['photo']);
    const fits = createAjv(version === '3.0.0' ? Ajv : undefined, { strict: false }).compile({
      ...request.properties.level,
      components,
    });
    expect([2, null, 3].map((value) => fits(value))).toEqual([true, true, false]);
  });

  it("lets Swagger's decorators win", async () => {
    class Summary {
      @ApiProperty({ nullable: true }) text: string;
    }
    @Dto()
    class UserDto {
      @DtoField()
      @ApiProperty({ description: 'In full', example: 'Ada', maxLength: 9, nullable: false })
      name: string;
      @DtoField() @ApiProperty({ enum: ['a', 'b'], required: true }) grade: string;
      @DtoField() age: number;
    }
    @Controller()
    class Users {
      @Post('own')
      @ApiBody({ type: Summary })
      @ApiResponse({ status: 201, type: Summary })
      @Transferable({ returns: UserDto })
      own(@DtoBody(UserDto) _body: UserDto) {}

      @Post('form')
      @ApiConsumes('application/x-www-form-urlencoded')
      @ApiResponse({ status: 400, description: 'No.' })
      form(@DtoBody(UserDto) _body: UserDto) {}

      @Get()
      @ApiOkResponse({ description: 'Everyone', type: [UserDto] })
      @Transferable({ returns: UserDto })
      all() {}
    }
    const { paths, components } = await documentWith([Users], version);
    expect([bodyOf(paths['/own'].post), resultOf(paths['/own'].post, 201)]).toEqual([
      ref('Summary'),
      ref('Summary'),
    ]);
    expect(Object.keys(paths['/form'].post.requestBody.content)).toEqual([
      'application/x-www-form-urlencoded',
    ]);
    expect([
      paths['/form'].post.responses[400].description,
      paths['/'].get.responses[200].description,
    ]).toEqual(['No.', 'Everyone']);
    expect(resultOf(paths['/'].get)).toEqual({ type: 'array', items: ref('UserDto') });
    for (const { properties, required } of [components.schemas.UserDto, components.schemas.UserDtoCreate]) {
      expect(properties.name).toEqual({
        type: 'string',
        description: 'In full',
        example: 'Ada',
        maxLength: 9,
      });
      expect([properties.grade.enum.slice(0, 2), 'age' in properties, required]).toEqual([
        ['a', 'b'],
        true,
        ['grade'],
      ]);
    }
    expect(components.schemas.Summary.properties.text).toEqual(
      version === '3.0.0' ? { type: 'string', nullable: true } : { type: ['string', 'null'] },
    );
  });
});

describe('completeOpenApi', () => {
  function dtoWith(field) {
    class ItemDto {}
    DtoField()(ItemDto.prototype, field);
    return ItemDto;
  }

  it('keeps apart classes that share a name', async () => {
    class ItemDto {
      @ApiProperty() third: string;
    }
    @Controller()
    class Items {
      @Get('first') @Transferable({ returns: dtoWith('first') }) first() {}
      @Get('second') @Transferable({ returns: dtoWith('second') }) second() {}
      @Get('third') @ApiOkResponse({ type: ItemDto }) third() {}
    }
    const { paths, components } = await documentWith([Items]);
    for (const name of ['first', 'second', 'third']) {
      const { properties } = components.schemas[resultOf(paths[`/${name}`].get).$ref.split('/').pop()];
      expect(Object.keys(properties)).toEqual([name]);
    }
  });

  it("replaces the entity that Swagger's CLI plug-in has documented, and drops its components", async () => {
    // These are what the plug-in adds to the compiled code.
    class Session {
      static _OPENAPI_METADATA_FACTORY = () => ({ token: { required: true, type: () => String } });
    }
    class User {
      static _OPENAPI_METADATA_FACTORY = () => ({
        passwordHash: { required: true, type: () => String },
        sessions: { required: true, type: () => [Session] },
      });
    }
    @Dto(() => User)
    class UserDto {
      static _OPENAPI_METADATA_FACTORY = () => ({
        name: { required: true, type: () => String, description: 'In full' },
      });
      @DtoField() name: string;
    }
    @Controller()
    class Users {
      @Get() @ApiResponse({ status: 200, type: [User] }) @Transferable({ returns: UserDto }) async all() {}
    }
    const { paths, components } = await documentWith([Users]);
    expect(resultOf(paths['/'].get)).toEqual({ type: 'array', items: ref('UserDto') });
    expect(components.schemas).toEqual({
      UserDto: {
        type: 'object',
        properties: { name: { type: 'string', nullable: true, description: 'In full' } },
      },
    });
  });

  it('hides what @ApiHideProperty marks without the CLI plug-in, where Swagger records that', async () => {
    @Dto()
    class UserDto {
      @DtoField() name: string;
      @DtoField() @ApiHideProperty() secret: string;
    }
    @Controller()
    class Users {
      @Get() @Transferable({ returns: UserDto }) one() {}
    }
    const isRecorded = Reflect.hasMetadata('swagger/apiModelPropertyHidden', UserDto.prototype, 'secret');
    const { properties } = (await documentWith([Users])).components.schemas.UserDto;
    expect(Object.keys(properties)).toEqual(isRecorded ? ['name'] : ['name', 'secret']);
  });

  it('gives each version by header its own body, although the controllers have one name', async () => {
    const modules = ['first', 'second', 'third'].map((version) => {
      @Controller({ path: 'items', version })
      class Items {
        @Post() @Transferable({ returns: dtoWith(version) }) create(@DtoBody(dtoWith(version)) _body) {}
      }
      @Module({ controllers: [Items] })
      class ItemsModule {}
      return ItemsModule;
    });
    const setUp = (app) => app.enableVersioning({ type: VersioningType.HEADER, header: 'version' });
    const { app } = await boot({ imports: [GedaModule.forRoot(), ...modules] }, { setUp });
    const fieldsIn = (include) => {
      const plain = SwaggerModule.createDocument(app, new DocumentBuilder().build(), { include });
      const { schemas } = completeOpenApi(app, plain).components as any;
      expect(JSON.stringify(plain)).not.toMatch('geda');
      return [schemas.ItemDtoCreate, schemas.ItemDto]
        .flatMap(({ properties }) => Object.keys(properties))
        .join();
    };
    expect(modules.map((module) => fieldsIn([module]))).toEqual([
      'first,first',
      'second,second',
      'third,third',
    ]);
  });

  it('finds routes under prefixes, versions, module paths and names of their own', async () => {
    @Controller(['items', 'things'])
    class Items {
      @Get(':shop/:id') @Version('1') @Transferable({ returns: dtoWith('old'), resultPath: 'data' }) old() {}
      @Get(':shop/:id')
      @Version('2')
      @ApiOperation({ operationId: 'getItem' })
      @Transferable({ returns: dtoWith('new') })
      current(): object[] {
        return [];
      }
    }
    @Module({ controllers: [Items] })
    class AdminModule {}
    const imports = [
      GedaModule.forRoot(),
      AdminModule,
      RouterModule.register([{ path: 'admin', module: AdminModule }]),
    ];
    const setUp = (app) => app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI });
    const { app } = await boot({ imports }, { setUp });
    const { complete } = documentsOf(app);
    expect(resultOf(complete.paths['/api/v1/admin/things/{shop}/{id}'].get).properties).toEqual({
      data: ref('ItemDto'),
    });
    expect(resultOf(complete.paths['/api/v2/admin/items/{shop}/{id}'].get).items).toEqual(ref('ItemDto_2'));
    expect(completeOpenApi(app, complete)).toEqual(complete);
  });
});
