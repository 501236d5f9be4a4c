import { AsyncLocalStorage } from 'node:async_hooks';
import { Readable } from 'node:stream';
import { expect, it } from '@jest/globals';
import { Direction, Dto, DtoField, GedaModule, Transferable } from 'nestjs-geda';
import { firstValueFrom, Subject } from 'rxjs';
import { make } from '../support/helpers.js';
import { boot } from '../support/nest.js';

class User {
  name = 'Ada';
  salary = 5;
}

@Dto(User)
class UserDto {
  @DtoField() name;
  @DtoField({ groups: ['staff'] }) salary;
}

const caller = new AsyncLocalStorage<{ groups: string[] }>();
const as = (groups, work) => caller.run({ groups }, work);
const ada = { name: 'Ada' };

async function method(options, body) {
  class Service {}
  const descriptor = { value: body };
  Transferable(options)(Service.prototype, 'run', descriptor);
  Object.defineProperty(Service.prototype, 'run', descriptor);
  const { get } = await boot({
    imports: [GedaModule.forRoot({ perCall: () => caller.getStore() })],
    providers: [Service],
  });
  return (...args) => get(Service).run(...args);
}

async function all(iterable) {
  const values = [];
  for await (const value of iterable) values.push(value);
  return values;
}

it('converts a list that is declared as one, and the items of a page', async () => {
  expect((await method({ returns: [UserDto] }, () => [new User()]))()).toEqual([ada]);
  expect((await method({ returns: () => [UserDto] }, () => [new User()]))()).toEqual([ada]);
  const page = await method({ returns: UserDto, page: true }, () => ({ items: [new User()], total: 9 }));
  expect(page()).toEqual({ items: [ada], total: 9 });
});

it('refuses an event that has no resultPath', async () => {
  const event = () => ({ event: 'joined', data: new User() });
  expect(await method({ returns: UserDto }, event)).toThrow("'data' for an event");
  expect((await method({ returns: UserDto, resultPath: 'data' }, event))()).toEqual({
    event: 'joined',
    data: ada,
  });
});

it('converts each value of an async iterable', async () => {
  const generate = await method({ returns: UserDto }, async function* () {
    yield* [new User(), null];
  });
  expect(await all(generate())).toEqual([ada, null]);
  const stream = await method({ returns: UserDto }, async () => Readable.from([new User()]));
  expect(await all(await stream())).toEqual([ada]);
});

it('closes the source when the reader stops, even while it waits, and when a value fails', async () => {
  let closed = 0;
  const source = (next) => ({ [Symbol.asyncIterator]: () => ({ next, return: async () => void closed++ }) });
  const run = await method({ returns: UserDto }, source);
  const waiting = run(() => new Promise(() => undefined));
  void waiting.next();
  await waiting.return();
  await expect(run(async () => ({ value: 5 })).next()).rejects.toThrow('Expected an object');
  expect(closed).toBe(2);
});

it('learns the groups from perCall, and keeps them for a stream that another request feeds', async () => {
  const one = await method({ returns: UserDto }, async () => new User());
  expect(await Promise.all([as(['staff'], one), as([], one)])).toEqual([{ ...ada, salary: 5 }, ada]);

  const joined = new Subject();
  const watch = await method({ returns: UserDto }, () => joined);
  const seen = Promise.all(
    [as([], watch), as(['staff'], watch)].map((stream: any) => firstValueFrom(stream)),
  );
  as(['staff'], () => joined.next(new User()));
  expect(await seen).toEqual([ada, { ...ada, salary: 5 }]);
});

it("writes with mode: 'replace'", async () => {
  const put = await method(
    { before: Direction.DTO_TO_ENTITY, dto: UserDto, mode: 'replace' },
    (_dto, user) => user,
  );
  expect(put({}, new User())).toEqual({ name: null, salary: 5 });
});

it('fills the pair of a method that returns a count', async () => {
  const saveAll = await method(
    { after: Direction.DTO_TO_ENTITY, dto: UserDto },
    (dtos, _users) => dtos.length,
  );
  const users = [];
  expect(saveAll([make(UserDto, { name: 'Bo' })], users)).toBe(1);
  expect(users).toStrictEqual([make(User, { name: 'Bo' })]);
});
