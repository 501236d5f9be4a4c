import { DtoCollection, DtoField, DtoSupport } from 'nestjs-geda/core';
import { SYNTHESIZERS } from '../../support/styles.js';

class ItemDto {
  @DtoField() id;
}
class ListDto {
  @DtoField({ dto: () => ListDto }) next;
  @DtoCollection({ dto: ItemDto, matchBy: 'id' }) keyed;
  @DtoCollection({ dto: ItemDto, dtoToEntityMatcher: { match: (dto: any, item: any) => dto.id === item.id } })
  matched;
}

const numbered = (count, from = 0) => Array.from({ length: count }, (_, index) => ({ id: from + index }));

function outcomes(synthesizer) {
  const support = new DtoSupport({ synthesizer });
  const write = (body, entity) => support.assembleEntity(body, entity, { dtoClass: ListDto });
  const attempt = (limit, body, entity) => {
    try {
      write(body, entity);
      return 'accepted';
    } catch (error) {
      return error.code === 'LIMIT_EXCEEDED' && error.message.includes(limit) ? 'refused' : error.message;
    }
  };
  const stored = numbered(200_000);
  const before = new Set(stored);
  write({ keyed: numbered(200_000, 1).reverse() }, { keyed: stored });
  return {
    maxDepth: attempt(
      'maxDepth',
      numbered(500_000).reduce((next) => ({ next }), {}),
      {},
    ),
    maxItems: attempt('maxItems', { keyed: numbered(1_000_001) }, {}),
    maxComparisons: attempt(
      'maxComparisons',
      { matched: numbered(100_000).reverse() },
      { matched: numbered(100_000) },
    ),
    kept: stored.filter((item) => before.has(item)).length,
    added: stored.filter((item) => !before.has(item)).length,
  };
}

console.log(
  JSON.stringify(Object.fromEntries(SYNTHESIZERS.map((synthesizer) => [synthesizer, outcomes(synthesizer)]))),
);
