import { AsyncLocalStorage } from 'node:async_hooks';
import { expect, it } from '@jest/globals';
import { Line, shopDtos, shopRetriever, storedOrder } from '../fixtures/shop.js';
import { deferred, fingerprint, json, make, rejectionOf, thrownBy, tick } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

describeEveryWay('async calls', (style) => {
  const { Dto, DtoField, DtoVirtualField, DtoCollection, createSupport } = style;
  const { OrderDto } = shopDtos(style);
  @Dto()
  class WordDto {
    @DtoField({ converter: 'text' }) text;
    @DtoField() id;
  }
  @Dto()
  class PageDto {
    @DtoField() title;
    @DtoCollection({ dto: WordDto, matchBy: 'id', orderBy: 'text' }) words;
    @DtoVirtualField({
      converter: { convertToEntity: (_value, page: any) => (page.seen = json(page.words)) },
    })
    check;
  }
  const support = createSupport({ adapters: { retriever: shopRetriever({ async: true }) } });
  const using = (convert, more = {}) => ({
    adapters: { text: { convertToDto: convert, convertToEntity: convert } },
    ...more,
  });
  const upper = using(async (text) => text.toUpperCase());
  const page = () => ({
    title: 'a',
    words: [
      { id: 1, text: 'z' },
      { id: 2, text: 'y' },
    ],
  });

  it('awaits converters before ordering, and keeps the order of the fields', async () => {
    const dto = await support.assembleDtoAsync(PageDto, page(), upper);
    expect(JSON.stringify(dto)).toBe('{"title":"a","words":[{"text":"Y","id":2},{"text":"Z","id":1}]}');
  });

  it('lets a virtual field see what earlier fields wrote', async () => {
    const body = make(PageDto, { words: [{ id: 1, text: 'q' }], check: true });
    expect(await support.assembleEntityAsync(body, page(), upper)).toMatchObject({
      seen: [{ id: 1, text: 'Q' }],
    });
  });

  it('runs the converters of all items at once', async () => {
    const gate = deferred();
    let started = 0;
    const reading = support.assembleDtosAsync(
      PageDto,
      [page(), page()],
      using(() => (started++, gate.promise)),
    );
    expect(started).toBe(4);
    gate.resolve('x');
    expect(await reading).toHaveLength(2);
  });

  it('undoes all when one adapter rejects, and writes nothing when the others end', async () => {
    const entity = page();
    const before = fingerprint(entity);
    const answers = { quick: Promise.resolve('Q'), slow: deferred(), late: deferred(), bad: deferred() };
    const words = Object.keys(answers).map((text, index) => ({ id: index + 1, text }));
    const options = using((text) => answers[text].promise ?? answers[text]);
    const failure = rejectionOf(
      support.assembleEntityAsync(make(PageDto, { title: 'b', words }), entity, options),
    );
    await tick();
    expect(before.isStill()).toBe(false);

    const cause = new Error('no');
    answers.bad.reject(cause);
    expect(await failure).toMatchObject({ code: 'ADAPTER_FAILED', path: 'words[3].text', cause });
    answers.slow.resolve('S');
    answers.late.reject(new Error('unheard'));
    await tick();
    expect(before.isStill()).toBe(true);
  });

  it('fails on one retriever while another is still out', async () => {
    const retrieveByPrimaryKeys = (_interface, type) =>
      type.name === 'Customer' ? deferred().promise : Promise.reject('down');
    const order = storedOrder();
    const body = { note: 'b', customerId: 1, lines: [{ productId: 10 }] };
    const options = { dtoClass: OrderDto, adapters: { retriever: { retrieveByPrimaryKeys } } };
    expect(await rejectionOf(support.assembleEntityAsync(body, order, options))).toMatchObject({
      path: 'lines[0].productId',
    });
    expect(order).toEqual(storedOrder());
  });

  it('awaits lazy relations, on a path and at its end', async () => {
    const { lines, shipping, customer } = storedOrder();
    const lazy: any = {
      lines: Promise.resolve(lines),
      shipping: Promise.resolve(shipping),
      customer: Promise.resolve(customer),
    };
    expect(await support.assembleDtoAsync(OrderDto, lazy)).toMatchObject({
      city: 'Oslo',
      customerId: 1,
      lines: [{ id: 1 }, { id: 2 }],
    });

    await support.assembleEntityAsync({ city: 'Riga', customerId: 2, lines: [{ id: 2 }, {}] }, lazy, {
      dtoClass: OrderDto,
    });
    expect(await lazy.lines).toBe(lines);
    expect(lines).toEqual([storedOrder().lines[1], new Line()]);
    expect(shipping.city).toBe('Riga');
    await expect(lazy.customer).resolves.toMatchObject({ name: 'Bo' });
  });

  it('throws ASYNC_REQUIRED from a sync call, and leaves no rejection unhandled', async () => {
    const rejected = () => Promise.reject(new Error('unheard'));
    const retriever = { retrieveByPrimaryKeys: rejected };
    const errors = [
      () => support.assembleDto(PageDto, page(), using(rejected)),
      () => support.assembleEntity(make(WordDto, { text: 'a' }), {}, using(rejected)),
      () => support.assembleDto(OrderDto, { lines: rejected() }),
      () => support.assembleDto(OrderDto, { shipping: rejected() }),
      () => support.assembleDto(OrderDto, rejected()),
      () => support.assembleEntity(make(OrderDto, { customerId: 1 }), {}, { adapters: { retriever } }),
    ].map(thrownBy);
    expect(errors.map(({ path }) => path)).toEqual([
      'words[0].text',
      'text',
      'lines',
      'city',
      '',
      'customerId',
    ]);
    for (const error of errors)
      expect(error).toMatchObject({ code: 'ASYNC_REQUIRED', message: expect.stringContaining('Async') });
    await tick();
  });

  it('rejects rather than throws', async () => {
    await expect(support.assembleEntityAsync({}, {})).rejects.toThrow(/dtoClass/);
  });

  it('gives each of two calls at once its own locals and AsyncLocalStorage, at every depth', async () => {
    const storage = new AsyncLocalStorage();
    const convert = async (...args) => {
      await tick();
      return `${storage.getStore()} ${args.at(-1).locals.user} ${args.at(-1).context}`;
    };
    const call = (user) =>
      storage.run(user, async () => {
        const options = using(convert, { locals: { user }, context: user });
        const lazy = () => ({ words: tick().then(() => page().words) });
        const dto = await support.assembleDtoAsync(PageDto, lazy(), options);
        const entity = await support.assembleEntityAsync(dto, lazy(), options);
        return [...dto.words, ...(await entity.words)].map(({ text }) => text);
      });
    expect(await Promise.all([call('ada'), call('bo')])).toEqual([
      Array(4).fill('ada ada ada'),
      Array(4).fill('bo bo bo'),
    ]);
  });

  it('awaits a plain thenable, even after plain rows', async () => {
    const reads = (row) =>
      support.assembleDtoAsync(OrderDto, { shipping: row({ city: 'Oslo' }), lines: [{}, row({ id: 1 })] });
    const expected = await reads((value) => value);
    expect(await reads((value) => ({ then: (resolve) => resolve(value) }))).toEqual(expected);
  });
});
