import { expect, it } from '@jest/globals';
import { typeErrorsOf } from '../support/compiler.js';

const listing = (lists) => `
  import { FieldsOf } from 'nestjs-geda/core';
  interface Row { id: number; readonly '~where'?: object }
  declare class Article {
    id: number;
    title: string;
    lazy: Promise<object>;
    wrapped?: { getEntity(): object };
    collection: { getItems(): object[] };
    row: Row | null;
    rows: Row[];
  }
  export class ArticleDto extends FieldsOf(() => Article, ${lists}) {}`;

const RELATIONS = ['lazy', 'wrapped', 'collection', 'row', 'rows'];

const errors = typeErrorsOf<string>({
  misspelt: listing("{ readOnly: ['id'], writable: ['titel'] }"),
  twice: listing("{ readOnly: ['id'], writable: ['title', 'id'] }"),
  option: listing("{ writeable: ['title'] }"),
  ...Object.fromEntries(RELATIONS.map((name) => [name, listing(`{ writable: ['title', '${name}'] }`)])),
});

it.each([
  ['misspelt', /^Type '"titel"' is not assignable.*Did you mean '"title"'\?/],
  ['twice', /id is in readOnly too. Keep it in one list/],
  ['option', /Did you mean to write 'writable'\?/],
  ...RELATIONS.map((name): [string, RegExp] => [
    name,
    RegExp(`${name} is a relation. Declare it with @DtoReference`),
  ]),
])('gives one readable error for FieldsOf: %s', (name, wording) => {
  expect(errors[name]).toEqual([expect.stringMatching(wording)]);
});
