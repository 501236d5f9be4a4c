import { expect, it } from '@jest/globals';
import { Order, shopDtos } from '../fixtures/shop.js';
import { make, thrownBy } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

const chain = (depth) => {
  let node: any = { id: 1 };
  for (let level = 1; level < depth; level++) node = { id: 1, children: [node] };
  return node;
};

describeEveryWay('limits', (style) => {
  const { Dto, DtoField, DtoCollection, DtoMap, createSupport } = style;
  const { OrderDto } = shopDtos(style);
  const match = (dto, line) => dto.id === line.id;
  const { OrderDto: MatchedDto } = shopDtos(style, { matchBy: undefined, dtoToEntityMatcher: { match } });
  @Dto()
  class NodeDto {
    @DtoField() id;
    @DtoCollection({ dto: () => NodeDto, matchBy: 'id' }) children;
    @DtoMap({ dto: () => NodeDto }) named;
  }
  const expectLimit = (name, work) =>
    expect(thrownBy(work)).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining(`limits.${name}`),
    });
  const numbered = (count) => Array.from({ length: count }, (_, id) => ({ id }));

  it('allows a depth of 500 and no more, in both directions', () => {
    const support = createSupport();
    const write = (depth, entity) => support.assembleEntity(chain(depth), entity, { dtoClass: NodeDto });
    expect(JSON.stringify(support.assembleDto(NodeDto, write(500, write(500, {}))))).toBe(
      JSON.stringify(chain(500)),
    );
    expectLimit('maxDepth', () => write(501, {}));
    expectLimit('maxDepth', () => support.assembleDto(NodeDto, chain(501)));
  });

  it('is bound by that limit alone, and not by the call stack', async () => {
    const support = createSupport({ limits: { maxDepth: Infinity } });
    const depthOf = (node) => {
      let depth = 0;
      for (let at = node; at; at = at.children?.[0]) depth++;
      return depth;
    };
    const options = { dtoClass: NodeDto };
    expect(depthOf(support.assembleDto(NodeDto, support.assembleEntity(chain(5000), {}, options)))).toBe(
      5000,
    );
    expect(
      depthOf(
        await support.assembleDtoAsync(NodeDto, await support.assembleEntityAsync(chain(5000), {}, options)),
      ),
    ).toBe(5000);
  });

  it('undoes a deep write that fails, and gives the whole path', () => {
    const [stored, body] = [chain(200), chain(200)];
    let last = body;
    for (; last.children; last = last.children[0]) last.named = {};
    last.children = 5;
    const error = thrownBy(() => createSupport().assembleEntity(body, stored, { dtoClass: NodeDto }));
    expect(error.path).toBe(`${'children[0].'.repeat(199)}children`);
    expect(stored).toEqual(chain(200));
  });

  it('bounds every incoming collection', () => {
    const support = createSupport({ limits: { maxItems: 2 } });
    const endless = {
      *[Symbol.iterator]() {
        for (;;) yield {};
      },
    };
    expect(support.assembleEntity(make(OrderDto, { lines: numbered(2) }), Order).lines).toHaveLength(2);
    for (const lines of [numbered(3), new Set(numbered(3)), endless]) {
      expectLimit('maxItems', () => support.assembleEntity(make(OrderDto, { lines }), Order));
    }
    expectLimit('maxItems', () =>
      support.assembleEntity(make(NodeDto, { named: { a: {}, b: {}, c: {} } }), {}),
    );
    expectLimit('maxItems', () => support.assembleEntities(numbered(3), Order, { dtoClass: OrderDto }));
  });

  it('counts the calls of custom matchers, of which stored order needs one per item', () => {
    const support = createSupport({ limits: { maxComparisons: 100 } });
    const write = (lines) => support.assembleEntity(make(MatchedDto, { lines }), { lines: numbered(100) });
    expect(write(numbered(100)).lines).toHaveLength(100);
    expectLimit('maxComparisons', () => write(numbered(100).reverse()));
  });

  it('refuses a misspelt or senseless limit', () => {
    expect(() => createSupport({ limits: { maxItem: 1 } as any })).toThrow('Did you mean "maxItems"?');
    expect(() => createSupport({ limits: { maxItems: NaN } })).toThrow('limits.maxItems must be a number');
  });
});
