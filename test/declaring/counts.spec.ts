import { describe, expect, it } from '@jest/globals';
import { Dto, DtoCount, DtoExists, DtoSupport, schemaOf } from 'nestjs-geda/core';
import { json, thrownBy } from '../support/helpers.js';
import { verdictOf } from '../support/schemas.js';
import { SYNTHESIZERS } from '../support/styles.js';

const byUser = ({ locals }) => ({ user: locals.userId });

@Dto()
class ArticleDto {
  @DtoCount() likes;
  @DtoExists('likes', { match: byUser }) liked;
  @DtoCount('likes', { match: () => ({ undone: null, stars: 5 }) }) top;
  @DtoCount('author.followers') reach;
}

class ArticleView {}

function registry(it) {
  const pair = it.dto(ArticleView).forEntityGeneric();
  pair.withCount('likes').and().withExists('liked', 'likes').match(byUser);
  pair
    .withCount('top')
    .forField('likes')
    .match(() => ({ undone: null, stars: 5 }));
  pair.withCount('reach', 'author.followers');
}

const likes = [{ user: { id: 1 }, stars: 5 }, { user: 2, stars: 5, undone: new Date(0) }, { stars: 3 }];

describe.each(
  SYNTHESIZERS.flatMap(
    (it) =>
      [
        [it, ArticleDto],
        [it, ArticleView],
      ] as const,
  ),
)('counts in memory (%s, %p)', (synthesizer, dto) => {
  const dtos = new DtoSupport({ synthesizer, registries: { default: registry } });
  const read = (article, userId?) => json(dtos.assembleDto(dto, article, { locals: { userId } }));

  it('counts the items that match, where a related entity stands for its key', () => {
    const article = { likes, author: { followers: new Set(['a', 'b']) } };
    expect(read(article, 1)).toEqual({ likes: 3, liked: true, top: 1, reach: 2 });
    expect(['2', 3, undefined].map((userId) => read(article, userId).liked)).toEqual([true, false, false]);
  });

  it('leaves the field alone if the items were not loaded, and gives null behind a link that is null', () => {
    expect(read({ author: null }, 1)).toEqual({ reach: null });
  });

  it('awaits a list in an async call', async () => {
    expect(json(await dtos.assembleDtoAsync(dto, { likes: Promise.resolve(likes) })).likes).toBe(3);
  });

  it('is never written', () => {
    expect(dtos.assembleEntity({ likes: 0, liked: false }, { likes }, { dtoClass: dto })).toEqual({ likes });
    expect(verdictOf(schemaOf(dtos, dto, 'replace'), { likes: 'many' })).toEqual({ value: {} });
  });

  it('refuses a value that is no list', () => {
    expect(thrownBy(() => read({ likes: 7 })).message).toContain('"likes" is no list');
  });
});
