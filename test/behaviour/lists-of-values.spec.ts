import { expect, it } from '@jest/globals';
import { retrieverOf, thrownBy } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

describeEveryWay('each', ({ Dto, DtoField, createSupport }) => {
  const shout = {
    convertToDto: async (text) => text.toUpperCase(),
    convertToEntity: async (text) => text.toLowerCase(),
  };
  @Dto()
  class EventDto {
    @DtoField({ each: true }) tags;
    @DtoField({ each: true, types: [String, Date] }) days;
    @DtoField({ each: true, converter: shout }) codes;
  }
  const day = '2026-01-01T00:00:00.000Z';
  const support = createSupport();
  const write = (body, event, more = {}) =>
    support.assembleEntity(body, event, { dtoClass: EventDto, ...more });

  it('gives the DTO an array of its own, with each value converted', async () => {
    const event = { tags: ['a'], days: new Set([new Date(day), null]), codes: ['x'] };
    const dto = await support.assembleDtoAsync(EventDto, event);
    expect(dto).toEqual({ tags: ['a'], days: [day, null], codes: ['X'] });
    expect(dto.tags).not.toBe(event.tags);
  });

  it("keeps the entity's kind of container, and shares none with the body", async () => {
    const body = { tags: ['a', 'b', 'a'], days: [day], codes: ['X'] };
    const event = await support.assembleEntityAsync(body, { tags: new Set(['c']) }, { dtoClass: EventDto });
    expect(event).toEqual({ tags: new Set(['a', 'b']), days: [new Date(day)], codes: ['x'] });
    expect(write(body.tags && { tags: body.tags }, {}).tags).not.toBe(body.tags);
    expect(write({ tags: null }, { tags: ['a'] })).toEqual({ tags: null });
  });

  it('finds no change in equal values', () => {
    const days = [new Date(day)];
    let changes;
    expect(write({ days: ['2026-01-01'] }, { days }, { onChanges: (all) => (changes = all) }).days).toBe(
      days,
    );
    expect(changes).toEqual([]);
  });

  it('names the value that fails, and undoes the write', () => {
    const event = { tags: ['a'] };
    expect(thrownBy(() => write({ tags: ['b'], days: [day, 'soon'] }, event))).toMatchObject({
      code: 'INVALID_VALUE',
      path: 'days[1]',
    });
    expect(thrownBy(() => write({ tags: 'b' }, event)).code).toBe('INVALID_VALUE');
    expect(event).toEqual({ tags: ['a'] });
  });

  it('shows in explain', () => expect(support.explain(EventDto)).toContain('each, String <-> Date'));
});

describeEveryWay(
  'converted keys and projections',
  ({ Dto, DtoCollection, DtoReference, DtoProjection, createSupport }) => {
    const big = 2n ** 60n;
    const types = [String, BigInt] as const;
    const prefix = { convertToDto: (id) => `user-${id}`, convertToEntity: (text) => BigInt(text.slice(5)) };
    @Dto()
    class VoteDto {
      @DtoReference({ value: 'user', types }) userId;
    }
    @Dto()
    class PostDto {
      @DtoReference({ value: 'author', types }) authorId;
      @DtoReference({ value: 'editor', converter: prefix }) editorId;
      @DtoReference({ value: 'readers', many: true, types }) readerIds;
      @DtoProjection('readers.id', { types, orderBy: 'asc' }) sorted;
      @DtoCollection({ dto: VoteDto, matchBy: 'userId' }) votes;
    }
    const [ada, bo] = [{ id: big }, { id: 9n }];
    const retriever = retrieverOf([ada, bo]);
    const support = createSupport({ adapters: { retriever } });
    const stored = () => ({ author: ada, editor: bo, readers: [ada, bo], votes: [{ user: bo, weight: 2 }] });
    const write = (body) => support.assembleEntity(body, stored(), { dtoClass: PostDto });

    it('reads them as the DTO has them, and sorts by the stored values', () => {
      expect(support.assembleDto(PostDto, stored())).toEqual({
        authorId: `${big}`,
        editorId: 'user-9',
        readerIds: [`${big}`, '9'],
        sorted: ['9', `${big}`],
        votes: [{ userId: '9' }],
      });
    });

    it("fetches by the entity's form, in one batch, and matches items by it", () => {
      retriever.calls.length = 0;
      expect(
        write({ authorId: '9', editorId: `user-${big}`, readerIds: ['9'], votes: [{ userId: ' 9' }] }),
      ).toEqual({
        ...stored(),
        author: bo,
        editor: ada,
        readers: [bo],
      });
      expect(retriever.calls).toEqual([[9n, big]]);
      expect(write({ authorId: null }).author).toBeNull();
    });

    it.each([
      [{ authorId: 'x' }, 'authorId'],
      [{ authorId: { $ne: 1 } }, 'authorId'],
      [{ readerIds: ['9', '1.5'] }, 'readerIds[1]'],
    ])('refuses %j', (body, path) =>
      expect(thrownBy(() => write(body))).toMatchObject({ code: 'INVALID_VALUE', path }),
    );

    it('shows in explain', () =>
      expect(support.explain(PostDto)).toMatch(/authorId .* String <-> BigInt, retriever/));
  },
);

describeEveryWay('maxItems', ({ Dto, DtoField, DtoCollection, DtoMap, DtoReference, createSupport }) => {
  @Dto()
  class ItemDto {
    @DtoField() id;
  }
  @Dto()
  class ListsDto {
    @DtoCollection({ dto: ItemDto, matchBy: 'id', maxItems: 2 }) items;
    @DtoMap({ dto: ItemDto, maxItems: 2 }) map;
    @DtoReference({ many: true, maxItems: 2 }) ids;
    @DtoField({ each: true, maxItems: 2 }) values;
  }
  const retriever = retrieverOf([1, 2, 3].map((id) => ({ id })));
  const support = createSupport({ adapters: { retriever } });
  const bodyOf = (ids) => {
    const items = ids.map((id) => ({ id }));
    return { items, map: { ...items }, ids, values: ids };
  };

  it.each(['items', 'map', 'ids', 'values'])('bounds %s', (name) => {
    const write = (ids) => support.assembleEntity({ [name]: bodyOf(ids)[name] }, {}, { dtoClass: ListsDto });
    expect([...write([1, 2])[name]]).toHaveLength(2);
    retriever.calls.length = 0;
    expect(thrownBy(() => write([1, 2, 3]))).toMatchObject({ code: 'LIMIT_EXCEEDED', path: name });
    expect(retriever.calls).toEqual([]);
    expect(support.explain(ListsDto)).toMatch(new RegExp(`^${name} .*maxItems 2`, 'm'));
  });

  it('is refused where there is no list, or no number', () => {
    @Dto()
    class OddDto {
      @DtoField({ maxItems: 2 }) note;
      @DtoField({ each: true, maxItems: -1 }) tags;
    }
    expect(thrownBy(() => createSupport().verify(OddDto)).problems).toEqual([
      'OddDto.note: maxItems needs each: true.',
      'OddDto.tags: maxItems needs a whole number that is not negative.',
    ]);
  });
});
