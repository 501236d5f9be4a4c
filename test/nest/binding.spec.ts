import { describe, expect, it } from '@jest/globals';
import { Injectable, Module, Scope } from '@nestjs/common';
import { LazyModuleLoader } from '@nestjs/core';
import { Direction, DtoSupport, GedaModule, Transferable, TransferInterceptor } from 'nestjs-geda';
import { ada, adaDto, User, UserDto } from '../fixtures/users.js';
import { boot } from '../support/nest.js';

@Injectable()
class Users {
  @Transferable({ returns: UserDto })
  find() {
    return ada();
  }

  findThroughSelf() {
    return this.find();
  }
}

const withProviders = (...providers) => boot({ imports: [GedaModule.forRoot()], providers });

describe('an instance with @Transferable methods', () => {
  it('converts on calls to itself, and shows no extra key', async () => {
    const users = (await withProviders(Users)).get(Users);
    expect(users.findThroughSelf()).toStrictEqual(adaDto());
    expect([Reflect.ownKeys({ ...users }), users.find.name]).toEqual([[], 'find']);
  });

  it.each([Scope.REQUEST, Scope.TRANSIENT])('works in scope %p', async (scope) => {
    const { app } = await withProviders({ provide: Users, useClass: Users, scope });
    expect((await app.resolve(Users)).find()).toStrictEqual(adaDto());
  });

  it('works from a factory, as a value, frozen and inherited', async () => {
    @Injectable()
    class Frozen extends Users {
      constructor() {
        super();
        Object.freeze(this);
      }
    }
    const { get } = await withProviders(
      Frozen,
      { provide: 'made', useFactory: () => new Users() },
      { provide: 'value', useValue: new Users() },
    );
    for (const token of [Frozen, 'made', 'value']) expect(get(token).find()).toStrictEqual(adaDto());
  });

  it('works in a lazy module', async () => {
    @Module({ providers: [Users] })
    class Lazy {}
    const module = await (await withProviders()).get(LazyModuleLoader).load(() => Lazy);
    expect(module.get(Users).find()).toStrictEqual(adaDto());
  });

  it('is not converted in an override without the decorator', async () => {
    @Injectable()
    class Overriding extends Users {
      override find() {
        return ada();
      }
    }
    expect((await withProviders(Overriding)).get(Overriding).find()).toBeInstanceOf(User);
  });

  it('uses its own application', async () => {
    const apps = await Promise.all(
      ['name', 'email'].map((field) => {
        const registries = {
          default: (registry) => registry.dto(UserDto).forEntityGeneric().withField(field),
        };
        return boot({ imports: [GedaModule.forRoot({ registries })], providers: [Users] });
      }),
    );
    expect(apps.map(({ get }) => get(Users).find())).toEqual([{ name: 'Ada' }, { email: 'ada@example.com' }]);
  });

  it('throws until it is bound, when made with new', async () => {
    expect(() => new Users().find()).toThrow(/Users\.find: .*bind\(instance\)/);
    expect((await withProviders()).get(TransferInterceptor).bind(new Users()).find()).toStrictEqual(adaDto());
  });

  it('names GedaModule when that is absent, with useMocker too', async () => {
    await expect(boot({ providers: [Users] })).rejects.toThrow('GedaModule.forRoot()');
    const { get } = await boot(
      { providers: [Users] },
      { configure: (builder) => builder.useMocker(() => ({})) },
    );
    expect(() => get(Users).find()).toThrow(/useMocker.*GedaModule\.forRoot\(\)/);
  });

  it("goes through a test's own DtoSupport", async () => {
    const configure = (builder) =>
      builder.overrideProvider(DtoSupport).useValue({ assembleDto: () => 'replaced' });
    const { get } = await boot({ imports: [GedaModule.forRoot()], providers: [Users] }, { configure });
    expect(get(Users).find()).toBe('replaced');
  });

  it('is refused when the first of a pair is declared as the entity', async () => {
    @Injectable()
    class Saver {
      @Transferable({ before: Direction.DTO_TO_ENTITY, dto: UserDto })
      save(_user: User, _notify: boolean) {}
    }
    await expect(withProviders(Saver)).rejects.toThrow(/Saver\.save: .*Add argument: 0/);
  });

  it('is refused when an id is taken for half of a pair', async () => {
    @Injectable()
    class Updater {
      @Transferable({ before: Direction.DTO_TO_ENTITY, dto: UserDto })
      update(_id: number, _body: UserDto) {}
    }
    await expect(withProviders(Updater)).rejects.toThrow(/parameter 0 is of type Number\. Add argument/);
  });
});
