import { describe, expect, it } from '@jest/globals';
import { Injectable } from '@nestjs/common';
import { Direction, Dto, DtoField, GedaModule, Transferable } from 'nestjs-geda';
import { lastValueFrom, of, toArray } from 'rxjs';
import { ada, adaDto, adaWritten, NameDto, User, UserDto } from '../fixtures/users.js';
import { make, rejectionOf } from '../support/helpers.js';
import { boot } from '../support/nest.js';
import { SYNTHESIZERS } from '../support/styles.js';

const { DTO_TO_ENTITY, ENTITY_TO_DTO } = Direction;
const both = { dto: UserDto, entity: User };

describe.each(SYNTHESIZERS)('@Transferable (%s)', (synthesizer) => {
  /** Makes `body` a decorated method of a provider, and gives a function that calls it. */
  async function method(declarations, body, options = {}) {
    @Injectable()
    class Service {}
    const descriptor = { value: body };
    for (const declaration of [declarations].flat().reverse())
      Transferable(declaration)(Service.prototype, 'run', descriptor);
    Object.defineProperty(Service.prototype, 'run', descriptor);
    const beans = { user: User, userDto: UserDto, nameDto: NameDto };
    const { get } = await boot({
      imports: [GedaModule.forRoot({ synthesizer, beans, ...options })],
      providers: [Service],
    });
    return (...args) => get(Service).run(...args);
  }
  const echo = (value) => value;

  describe('returns', () => {
    it('converts an object, an array or a Set, and stays sync', async () => {
      const call = await method({ returns: UserDto }, echo);
      expect(call(ada())).toStrictEqual(adaDto());
      expect(call([ada(), null])).toStrictEqual([adaDto(), null]);
      expect(call(new Set([ada()]))).toEqual(new Set([adaDto()]));
      expect([call(null), call(undefined), call([])]).toEqual([null, undefined, []]);
    });

    it('converts a promise, and each value of an Observable, with the async transfer', async () => {
      @Dto()
      class SlowDto {
        @DtoField({ converter: { convertToDto: async (name) => `${name}!` } }) name;
      }
      const call = await method({ returns: () => SlowDto }, echo);
      const slow = make(SlowDto, { name: 'Ada!' });
      expect(await call(Promise.resolve(ada()))).toStrictEqual(slow);
      expect(await lastValueFrom(call(of(ada(), null, [ada()])).pipe(toArray()))).toStrictEqual([
        slow,
        null,
        [slow],
      ]);
      expect(await lastValueFrom(await call(Promise.resolve(of(ada()))))).toStrictEqual(slow);
      expect(() => call(ada())).toThrow('declare the @Transferable method async');
    });

    it('converts a part of a page or a tuple, in a copy', async () => {
      const page = Object.freeze({ body: Object.freeze({ data: [ada()], total: 1 }) });
      expect((await method({ returnsKey: 'userDto', resultPath: 'body.data' }, echo))(page)).toStrictEqual({
        body: { data: [adaDto()], total: 1 },
      });
      expect((await method({ returns: UserDto, resultPath: '0' }, echo))([[ada()], 1])).toStrictEqual([
        [adaDto()],
        1,
      ]);
      const misspelt = await method({ returns: UserDto, resultPath: 'itms' }, echo);
      expect(() => misspelt({ items: [ada()] })).toThrow(
        'no "itms", which resultPath names. Did you mean "items"?',
      );
    });

    it('copies a page of a class, with no entity left behind a getter', async () => {
      class Page {
        #total = 1;
        rows = [ada()];
        get items() {
          return this.rows;
        }
        get total() {
          return this.#total;
        }
      }
      const page = (await method({ returns: UserDto, resultPath: 'items' }, echo))(new Page());
      expect([page.items, page.rows, page.total]).toStrictEqual([[adaDto()], [adaDto()], 1]);
    });

    it('points to resultPath rather than give an empty DTO', async () => {
      const call = await method({ returns: UserDto }, echo);
      for (const result of [{ items: [ada()], total: 1 }, [[ada()], 1], new Map([[1, ada()]])])
        expect(() => call(result)).toThrow('resultPath');
    });

    it('converts nothing twice, yet lets no entity pass for a DTO', async () => {
      class Account extends UserDto {
        password = 'secret';
      }
      const call = await method({ returns: UserDto }, echo);
      const dto = adaDto();
      expect(call(dto)).toBe(dto);
      expect(call([ada(), dto])[1]).toBe(dto);
      expect(call([dto, ada(), new Account()])).toStrictEqual([dto, dto, new UserDto()]);
    });
  });

  describe('before', () => {
    it('replaces the only argument, an object or an array', async () => {
      const call = await method({ before: DTO_TO_ENTITY, dto: UserDto }, echo);
      expect(call({ ...adaDto(), password: 'mine' })).toStrictEqual(adaWritten());
      expect(call([adaDto()])).toStrictEqual([adaWritten()]);
      const user = ada();
      expect([call(user) === user, call(undefined)]).toEqual([true, undefined]);
      expect((await method({ before: ENTITY_TO_DTO, dto: UserDto }, echo))(ada())).toStrictEqual(adaDto());
    });

    it('replaces several arguments when stacked', async () => {
      const declarations = [1, 2].map((argument) => ({ before: DTO_TO_ENTITY, ...both, argument }));
      const call = await method(declarations, async (id, first, second) => [id, first, second]);
      expect(await call(1, adaDto(), adaDto())).toStrictEqual([1, adaWritten(), adaWritten()]);
    });

    it('fills the target of a pair, or creates it', async () => {
      const write = await method({ before: DTO_TO_ENTITY, ...both }, (dto, entity = undefined) => [
        dto,
        entity,
      ]);
      const user = make(User, { password: 'secret' });
      expect(write(adaDto(), user)[1]).toBe(user);
      expect(user).toEqual(ada());
      expect(write(adaDto())).toStrictEqual([adaDto(), adaWritten()]);
      const read = await method({ before: ENTITY_TO_DTO, ...both, pair: true }, (...args) => args);
      expect(read(undefined, ada())).toStrictEqual([adaDto(), ada()]);
    });

    it('fills the target of two collections', async () => {
      const call = await method({ before: DTO_TO_ENTITY, ...both }, (_dtos, entities) => entities.size);
      const users = new Set();
      expect([call([adaDto()], users), ...users]).toStrictEqual([1, adaWritten()]);
      expect(() => call([adaDto()], users)).toThrow('must be an empty');
    });

    it('refuses to fill what is not the entity', async () => {
      class Actor {}
      const call = await method({ before: DTO_TO_ENTITY, ...both }, (_dto, other) => other);
      for (const other of [new Actor(), 'user'])
        expect(() => call(adaDto(), other)).toThrow('Add argument: 0');
    });

    it('goes there and back between two collections', async () => {
      const dtos = [adaDto()];
      (
        await method(
          { before: DTO_TO_ENTITY, after: ENTITY_TO_DTO, ...both },
          (_dtos, users) => void users.push(ada()),
        )
      )(dtos, []);
      expect(dtos).toStrictEqual([adaDto(), adaDto()]);
    });

    it('rejects from an async method, which then does not run', async () => {
      let ran = false;
      const call = await method({ before: DTO_TO_ENTITY, ...both }, async (_dto) => (ran = true));
      expect([(await rejectionOf(call('text'))).code, ran]).toEqual(['INVALID_VALUE', false]);
    });
  });

  describe('after', () => {
    it('converts a returned object', async () => {
      expect((await method({ after: ENTITY_TO_DTO, ...both }, ada))()).toStrictEqual(adaDto());
      expect((await method({ after: DTO_TO_ENTITY, ...both }, adaDto))()).toStrictEqual(adaWritten());
    });

    it('converts argument 0 when nothing is returned, if it has the source class', async () => {
      const call = await method({ after: ENTITY_TO_DTO, ...both }, () => undefined);
      expect(call(ada())).toStrictEqual(adaDto());
      expect([call(7), call({ name: 'a filter' }), call(7, ada())]).toEqual([
        undefined,
        undefined,
        undefined,
      ]);
    });

    it.each([both, {}, { ...both, pair: true }])(
      'fills the other half of a pair in the void form (%#)',
      async (classes) => {
        const call = await method(
          { after: ENTITY_TO_DTO, ...classes },
          async (_dto, user) => void (user.name = 'Ada'),
        );
        const dto = new UserDto();
        expect(await call(dto, make(User, { email: 'ada@example.com' }))).toBeUndefined();
        expect(dto).toEqual(adaDto());
      },
    );

    it('fills a collection in the void form', async () => {
      const dtos = [];
      (await method({ after: ENTITY_TO_DTO, ...both }, () => undefined))(dtos, [ada()]);
      expect(dtos).toStrictEqual([adaDto()]);
    });

    it('leaves null alone after a replaced argument', async () => {
      expect(
        (await method({ before: DTO_TO_ENTITY, after: ENTITY_TO_DTO, ...both }, (_user) => null))(adaDto()),
      ).toBeNull();
    });
  });

  describe("GeDA's three examples", () => {
    const keys = { entityKey: 'user', dtoKey: 'userDto' };

    it('fills the entity before the method runs, and tells the listeners', async () => {
      const heard = [];
      const listeners = { onEntityAssembled: (...context) => heard.push(context) };
      const call = await method(
        { before: DTO_TO_ENTITY, ...keys, context: 'save' },
        (_dto, user) => user.name,
        { listeners },
      );
      expect(call(adaDto(), new User())).toBe('Ada');
      expect(heard).toEqual([['save', adaDto(), adaWritten()]]);
    });

    it.each([
      ['one argument', { argument: 0 }, (value) => value.name],
      ['a pair', {}, (_dto, user) => user.name],
      ['an async method', { argument: 0 }, async (value) => value.name],
    ])('does not run the method where a listener only logs the failure of %s', async (_form, form, body) => {
      const heard = [];
      const options = {
        listeners: { onEntityFailed: () => void heard.push('failed') },
        logger: { error() {}, warn() {} },
      };
      const call = await method({ before: DTO_TO_ENTITY, ...keys, ...form }, body, options);
      const broken = Object.defineProperty(adaDto(), 'name', { get: () => JSON.parse('{') });
      expect([await call(broken, new User()), heard]).toEqual([null, ['failed']]);
    });

    it('returns a new entity in place of null', async () => {
      expect(
        (await method({ after: DTO_TO_ENTITY, ...keys }, (_dto, _extra) => null))(adaDto(), 'extra'),
      ).toStrictEqual(adaWritten());
    });

    it('goes there and back through a filter', async () => {
      const declaration = { before: DTO_TO_ENTITY, after: ENTITY_TO_DTO, ...keys, dtoFilterKey: 'nameDto' };
      const call = await method(declaration, (_dto, user, mark) => ((user.name += mark), null));
      const [dto, user] = [adaDto(), make(User, { email: 'kept' })];
      expect(call(dto, user, '!')).toStrictEqual(make(UserDto, { name: 'Ada!' }));
      expect([dto, user]).toEqual([adaDto(), { name: 'Ada!', email: 'kept' }]);
    });
  });

  it('uses a named registry', async () => {
    const registries = { brief: (registry) => registry.dto(UserDto).forEntityGeneric().withField('email') };
    expect((await method({ returns: UserDto, registry: 'brief' }, ada, { registries }))()).toEqual({
      email: 'ada@example.com',
    });
  });

  it.each([
    [{}, echo, 'Service.run: @Transferable converts nothing'],
    [{ retuns: UserDto }, echo, 'Did you mean "returns"?'],
    [{ returns: undefined }, echo, 'If files import each other'],
    [{ returns: [UserDto, UserDto] }, echo, 'takes one class'],
    [{ returns: UserDto, page: true, resultPath: 'rows' }, echo, 'page and resultPath exclude'],
    [{ returns: UserDto, mode: 'replace' }, echo, 'mode needs before or after'],
    [{ returns: User }, echo, 'User: it has no bindings'],
    [{ returnsKey: 'userDTO' }, echo, 'Did you mean "userDto"?'],
    [{ returns: UserDto, registry: 'brief' }, echo, 'no registry "brief"'],
    [{ before: DTO_TO_ENTITY, dto: NameDto }, echo, 'Add entity: TheClass'],
    [{ before: DTO_TO_ENTITY, ...both }, (...args) => args, 'cannot be counted'],
    [{ before: DTO_TO_ENTITY, ...both }, (dto, ...rest) => [dto, rest], 'cannot be counted'],
  ])('refuses declaration %# at start-up', async (declaration, body, remedy) => {
    await expect(method(declaration, body)).rejects.toThrow(remedy);
  });
});
