import { describe, expect, it } from '@jest/globals';
import { Ajv } from 'ajv';
import { Dto, DtoCollection, DtoField, DtoProjection, DtoSupport, schemaOf } from 'nestjs-geda/core';
import * as v from 'valibot';
import { z } from 'zod';
import { thrownBy } from '../support/helpers.js';
import { createAjv, jsonSchemaOf } from '../support/schemas.js';

describe("a DTO's JSON Schema", () => {
  const tree = z.object({
    label: z.string(),
    get branches() {
      return z.array(tree);
    },
  });
  @Dto()
  class AuthorDto {
    @DtoField() name: string;
  }
  @Dto()
  class PostDto {
    @DtoField({ readOnly: true }) id: number;
    @DtoField({ schema: z.string().min(1).default('Untitled').describe('Shown in lists') }) title: string;
    @DtoField({ schema: z.number().int().positive().max(5) }) stars: number;
    @DtoField({ schema: z.date() }) published: Date;
    @DtoField({ schema: v.pipe(v.string(), v.email()) }) contact: string;
    @DtoField({ schema: tree }) outline: object;
    @DtoField({ writeOnly: true }) password: string;
    @DtoField({ groups: ['staff'] }) cost: number;
    @DtoField({ dto: () => AuthorDto }) author: AuthorDto;
    @DtoProjection('tags.name') tags: string[];
    @DtoCollection({ dto: () => PostDto, maxItems: 9 }) replies: PostDto[];
  }
  const support = new DtoSupport();
  const create = schemaOf(support, PostDto, 'create');

  it('has the derived rules and what the rules of the user say of themselves', () => {
    const { properties, additionalProperties } = jsonSchemaOf(create);
    expect(additionalProperties).toBe(false);
    expect(properties).toMatchObject({
      id: { readOnly: true },
      stars: { type: ['integer', 'null'], exclusiveMinimum: 0, maximum: 5 },
      published: { type: ['string', 'null'], format: 'date-time' },
      contact: { type: ['string', 'null'] },
      password: { writeOnly: true },
      author: { anyOf: [{ properties: { name: {} } }, { type: 'null' }] },
      replies: { items: { $ref: '#' }, maxItems: 9 },
    });
    expect(properties.title).toEqual({
      type: ['string', 'null'],
      minLength: 1,
      description: 'Shown in lists',
    });
  });

  it.each([
    ['draft-2020-12', undefined],
    ['draft-07', Ajv],
  ])('is valid as %s, with a rule that refers to itself', (target, Class) => {
    const passes = createAjv(Class).compile(jsonSchemaOf(create, target));
    const outline = (label) => ({
      replies: [{ outline: { label: 'a', branches: [{ label, branches: [] }] } }],
    });
    expect([passes(outline('b')), passes(outline(1))]).toEqual([true, false]);
  });

  it('has the keywords of OpenAPI 3.0 where that is asked for, and no other target', () => {
    const { stars } = jsonSchemaOf(create, 'openapi-3.0').properties;
    expect(stars).toEqual({
      type: 'integer',
      nullable: true,
      minimum: 0,
      exclusiveMinimum: true,
      maximum: 5,
    });
    expect(thrownBy(() => jsonSchemaOf(create, 'draft-04')).message).toMatch(
      'no JSON Schema target "draft-04"',
    );
  });

  it('describes a response by what is read, without the rules for what is sent', () => {
    const { properties } = jsonSchemaOf(schemaOf(support, PostDto, 'response'));
    expect(Object.keys(properties)).toEqual([
      'id',
      'title',
      'stars',
      'published',
      'contact',
      'outline',
      'author',
      'tags',
      'replies',
    ]);
    expect(properties.title).toEqual({ type: ['string', 'null'], description: 'Shown in lists' });
  });

  it('has a grouped field for those who may be in its groups', () => {
    const cost = (of, options?) => jsonSchemaOf(schemaOf(of, PostDto, 'patch', options)).properties.cost;
    const typed = { type: ['number', 'null'] };
    expect([cost(support), cost(support, { groups: ['staff'] })]).toEqual([{ readOnly: true }, typed]);
    expect(cost(new DtoSupport({ perCall: () => undefined }))).toEqual(typed);
  });
});
