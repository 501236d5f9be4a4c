import { describe, expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoMap, DtoSupport } from 'nestjs-geda/core';

class Article {
  cents = 250;
  labels = [{ name: 'tea' }];
}

@Dto()
class TagDto {
  @DtoField('name') text;
}

@Dto(() => Article)
class ArticleDto {
  @DtoField({ value: 'cents', readOnly: true, converter: { convertToDto: (cents: number) => cents / 100 } })
  price;
  @DtoCollection({ value: 'labels', dto: () => TagDto }) tags;
}

@Dto(() => Article)
class StaffArticleDto extends ArticleDto {
  @DtoField() cents;
}

@Dto()
class ArticlesDto {
  @DtoCollection({ value: 'items', dto: () => ArticleDto }) articles;
  @DtoField({ dto: () => ArticleDto }) featured;
  @DtoMap({ dto: () => ArticleDto }) bySlug;
  @DtoField('total') articlesCount;
}

describe.each(['compiled', 'interpreted'] as const)('an envelope, %s', (synthesizer) => {
  const support = new DtoSupport({ synthesizer });
  const read = { price: 2.5, tags: [{ text: 'tea' }] };

  it('takes the DTOs in it as they are, and converts the entities beside them', () => {
    const [dto, staff] = [ArticleDto, StaffArticleDto].map((type) =>
      support.assembleDto(type, new Article()),
    );
    const page = { items: [dto, new Article(), staff], featured: dto, bySlug: { tea: dto }, total: 3 };
    for (let time = 0; time < 2; time++) {
      const { articles, featured, bySlug, articlesCount } = support.assembleDto(ArticlesDto, page);
      expect(articles).toEqual([read, read, { ...read, cents: 250 }]);
      expect([articles[0], featured, bySlug.get('tea')].map((it) => it === dto)).toEqual([true, true, true]);
      expect(articlesCount).toBe(3);
    }
  });

  it('still converts a class that is its own entity, and an entity that extends its DTO', () => {
    @Dto(() => Account)
    class Account {
      @DtoField() name = 'Ada';
      password?: string;
    }
    class Tag extends TagDto {
      name = 'tea';
      secret = true;
    }
    @Dto()
    class ProfileDto {
      @DtoField({ dto: () => Account }) account;
      @DtoField({ dto: () => TagDto }) tag;
    }
    const account = Object.assign(new Account(), { password: 'hash' });
    expect(support.assembleDto(ProfileDto, { account, tag: new Tag() })).toEqual({
      account: { name: 'Ada' },
      tag: { text: 'tea' },
    });
  });
});
