import type { Opt, Ref } from '@mikro-orm/core';
import { IntersectionType, OmitType, PartialType, PickType } from '@nestjs/swagger';
import type { Decimal, JsonValue } from '@prisma/client/runtime/client';
import { bigint, jsonb, numeric, pgTable, serial, text } from 'drizzle-orm/pg-core';
import { type CreateOf, DtoField, DtoReference, FieldsOf, type PatchOf, Registries } from 'nestjs-geda';
import { entityOf } from 'nestjs-geda/drizzle';

type Flat<T> = { [K in keyof T]: T[K] };
type Same<A, B> = (<T>() => T extends Flat<A> ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function holds<Claim extends true>(): Claim;

declare class Article {
  readonly id: number;
  readonly title: string;
  status: 'draft' | 'live';
  note?: string;
  views: bigint | null;
  rank: Opt<bigint>;
  fee: Decimal;
  fees: Decimal[];
  cover: Buffer;
  body: Ref<string>;
  tags: string[];
  extras: JsonValue;
  createdAt: Date;
  publish(): void;
}

class ArticleDto extends FieldsOf(() => Article, {
  readOnly: ['id', 'createdAt'],
  writable: ['title', 'note', 'views'],
}) {}
holds<
  Same<
    ArticleDto,
    {
      readonly id: number;
      readonly createdAt: Date;
      title: string;
      note?: string | null;
      views: string | null;
    }
  >
>();
holds<
  Same<
    CreateOf<ArticleDto>,
    { id?: number; createdAt?: Date; title: string; note?: string | null; views: string | null }
  >
>();
holds<
  Same<
    PatchOf<ArticleDto>,
    { id?: number; createdAt?: Date; title?: string; note?: string | null; views?: string | null }
  >
>();

class RestDto extends FieldsOf(Article, {
  writable: ['status', 'rank', 'fee', 'fees', 'cover', 'body', 'tags', 'extras'],
}) {}
holds<
  Same<
    RestDto,
    {
      status: 'draft' | 'live';
      rank: string;
      fee: string;
      fees: string[];
      cover: string;
      body: string;
      tags: string[];
      extras: JsonValue;
    }
  >
>();

export class RedeclaredDto extends ArticleDto {
  @DtoField({ required: true }) override title!: string;
  @DtoField({ groups: ['staff'] }) override views!: string;
  // @ts-expect-error The field is a Date.
  @DtoField() override createdAt!: number;
}

class MixedDto extends IntersectionType(
  PickType(ArticleDto, ['id'] as const),
  PartialType(OmitType(RestDto, ['status', 'rank', 'fees', 'cover', 'body', 'tags', 'extras'] as const)),
) {}
holds<Same<MixedDto, { readonly id: number; fee?: string }>>();

const rates = pgTable('rates', {
  id: serial().primaryKey(),
  big: bigint({ mode: 'bigint' }).notNull(),
  sum: numeric(),
  name: text(),
  data: jsonb(),
});
class RateDto extends FieldsOf(() => entityOf(rates), {
  readOnly: ['id'],
  writable: ['big', 'sum', 'data'],
}) {}
holds<Same<RateDto, { readonly id: number; big: string; sum: string | null; data: unknown }>>();

// @ts-expect-error A method is no column.
FieldsOf(Article, { readOnly: ['publish'] });

const pair = Registries.registry().dto(ArticleDto).forEntity(Article);
pair
  .withFields({ readOnly: ['id'], writable: ['title'] })
  .and()
  .withField('title')
  .required();
// @ts-expect-error The DTO has no such field.
pair.withFields({ writable: ['status'] });
Registries.registry()
  .dto('article')
  .forEntity('row')
  .withFields({ readOnly: ['id'], writable: ['title'] });

export class BatchedDto {
  @DtoReference({
    retriever: { retrieveByPrimaryKeys: (_declared, _class, keys) => new Map(keys.map((key) => [key, {}])) },
  })
  authorId!: number;
  // @ts-expect-error A retriever needs one of its methods.
  @DtoReference({ retriever: {} }) editorId!: number;
}
pair
  .withReference('id')
  .retriever({ retrieveByPrimaryKeys: () => Promise.resolve(new Map()) })
  .many()
  .orderBy('desc');
