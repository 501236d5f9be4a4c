import { describe, expect, it } from '@jest/globals';
import { Controller, Patch } from '@nestjs/common';
import * as mappedTypes from '@nestjs/mapped-types';
import * as swagger from '@nestjs/swagger';
import { Decimal } from '@prisma/client/runtime/client';
import { MaxLength } from 'class-validator';
import {
  completeOpenApi,
  Dto,
  DtoBody,
  DtoField,
  DtoSupport,
  FieldsOf,
  GedaModule,
  type PatchOf,
  schemaOf,
  Transferable,
} from 'nestjs-geda';
import { json, make, thrownBy } from '../support/helpers.js';
import { boot, serve } from '../support/nest.js';
import { verdictOf } from '../support/schemas.js';
import { SYNTHESIZERS } from '../support/styles.js';

const Column = (): PropertyDecorator => () => undefined;

class Article {
  @Column() id: number = 1;
  @Column() title: string = 'Tea';
  @Column() views: bigint;
  cover = Buffer.of(1, 2);
  fee = new Decimal('1.5');
  createdAt = new Date(0);
  secret = 'x';
}

class ArticleDto extends FieldsOf(() => Article, {
  readOnly: ['id', 'createdAt'],
  writable: ['title', 'views'],
}) {
  @DtoField({ value: 'title.length', readOnly: true }) readonly letters: number;
}

describe.each(SYNTHESIZERS)('FieldsOf with no plug-in (%s)', (synthesizer) => {
  const dtos = new DtoSupport({ synthesizer });

  it("reads the listed fields, ahead of the subclass's own", () => {
    const dto = dtos.assembleDto(ArticleDto, make(Article, { views: 2n ** 60n }));
    expect(dto).toBeInstanceOf(ArticleDto);
    expect(Object.entries(dto)).toEqual([
      ['id', 1],
      ['createdAt', new Date(0)],
      ['title', 'Tea'],
      ['views', '1152921504606846976'],
      ['letters', 3],
    ]);
    expect(dtos.verify(ArticleDto)).toEqual([]);
  });

  it('writes only the writable ones', () => {
    const body = { id: 9, title: 'Jam', views: '7', secret: 'y' };
    expect(dtos.assembleEntity(body, new Article(), { dtoClass: ArticleDto })).toEqual(
      make(Article, { title: 'Jam', views: 7n }),
    );
  });

  it('goes by initial values where no type was emitted', () => {
    const CoverDto = FieldsOf(Article, { writable: ['cover', 'fee'] });
    expect(json(dtos.assembleDto(CoverDto, new Article()))).toEqual({ cover: 'AQI=', fee: '1.5' });
    const { cover, fee } = dtos.assembleEntity({ cover: 'Aw==', fee: '2.25' }, new Article(), {
      dtoClass: CoverDto,
    });
    expect([cover, fee]).toStrictEqual([Buffer.of(3), new Decimal('2.25')]);
  });

  it("keeps the entity's names under a naming, and needs no emitted types under convert", () => {
    @Dto({ naming: 'snake_case', convert: true })
    class NamedDto extends FieldsOf(Article, { readOnly: ['createdAt'] }) {}
    expect(dtos.assembleDto(NamedDto, new Article()).createdAt).toEqual(new Date(0));
  });

  it('lets a subclass bind a field anew, as an accessor too', () => {
    class EditorDto extends ArticleDto {
      #title: string;
      @DtoField() id: number;
      @DtoField({ converter: { convertToDto: (views) => `${views} views` } }) views: string;
      get title() {
        return this.#title;
      }
      set title(title) {
        this.#title = title.toUpperCase();
      }
    }
    const { title, views } = dtos.assembleDto(EditorDto, make(Article, { views: 3n }));
    expect([title, views]).toEqual(['TEA', '3 views']);
    expect(dtos.assembleEntity({ id: 4 }, new Article(), { dtoClass: EditorDto }).id).toBe(4);
  });
});

it.each([
  [{ readOnly: ['id'], writable: ['id'] }, 'WrongDto.id: readOnly and writable exclude each other'],
  [{ writeable: ['id'] }, 'there is no option "writeable" here. Did you mean "writable"?'],
  [{ readOnly: 'id' }, 'its columns must be listed by name'],
  [['id'], 'its columns must be listed by name'],
  [{ writable: ['cover.length'] }, "Declare a field with @DtoField('cover.length')"],
  [{ writable: ['__proto__'] }, 'is not a usable name'],
])('reports the lists %j', (lists: any, message) => {
  class WrongDto extends FieldsOf(Article, lists) {}
  expect(thrownBy(() => new DtoSupport().verify(WrongDto)).message).toContain(message);
});

describe.each([
  ['@nestjs/mapped-types', mappedTypes],
  ['@nestjs/swagger', swagger],
])('with the mapped types of %s', (_, { IntersectionType, OmitType, PartialType, PickType }: any) => {
  const CoverFields = FieldsOf(Article, { writable: ['cover'] });
  @Dto({ from: [ArticleDto], pick: ['id', 'views'] })
  class PickedDto extends PickType(ArticleDto, ['id', 'views']) {}
  @Dto({ from: [ArticleDto], omit: ['views', 'createdAt'] })
  class PartialDto extends PartialType(OmitType(ArticleDto, ['views', 'createdAt'])) {}
  @Dto({ from: [PickedDto, CoverFields] })
  class JoinedDto extends IntersectionType(PickedDto, CoverFields) {}
  const dtos = new DtoSupport();

  it.each([
    [PickedDto, { id: 1, views: '5' }],
    [PartialDto, { id: 1, title: 'Tea', letters: 3 }],
    [JoinedDto, { id: 1, views: '5', cover: 'AQI=' }],
  ])('reads %p', (dto, expected) => {
    expect(json(dtos.assembleDto(dto, make(Article, { views: 5n })))).toEqual(expected);
    expect(dtos.verify(dto)).toEqual([]);
  });

  it('checks a body by the borrowed fields', () => {
    const schema = schemaOf(dtos, JoinedDto, 'patch');
    expect(verdictOf(schema, { id: 2, views: '6' })).toEqual({ value: { views: '6' } });
    expect(verdictOf(schema, { views: 'many', title: 'Jam' }).faults).toHaveLength(2);
  });
});

it('is checked by @DtoBody and documented, with the decorators of a field that is declared again', async () => {
  class DocumentedDto extends ArticleDto {
    @swagger.ApiProperty({ description: 'Counted daily' }) views: string;
    @DtoField({ required: true }) @MaxLength(5) title: string;
  }
  @Controller('article')
  class ArticleController {
    constructor(private readonly dtos: DtoSupport) {}

    @Patch()
    @swagger.ApiOkResponse({ type: DocumentedDto })
    @Transferable({ returns: DocumentedDto })
    patch(@DtoBody(DocumentedDto) body: PatchOf<DocumentedDto>) {
      return this.dtos.assembleEntity(body, new Article(), { dtoClass: DocumentedDto });
    }
  }
  const { app, logged } = await boot({ imports: [GedaModule.forRoot()], controllers: [ArticleController] });
  const send = await serve(app);
  expect((await send('PATCH', '/article', { id: 3, views: '8' })).body).toMatchObject({ id: 1, views: '8' });
  for (const title of ['Rooibos', null])
    expect(await send('PATCH', '/article', { title })).toMatchObject({
      status: 400,
      body: { path: 'title' },
    });

  const document = swagger.SwaggerModule.createDocument(app, new swagger.DocumentBuilder().build());
  const { schemas }: any = completeOpenApi(app, document).components;
  expect(schemas.DocumentedDto.properties).toMatchObject({
    id: { type: 'number' },
    views: { type: 'string', description: 'Counted daily' },
  });
  expect(schemas.DocumentedDtoPatch.properties).toMatchObject({
    id: { readOnly: true },
    title: { maxLength: 5 },
  });
  expect(logged).toEqual([]);
});
