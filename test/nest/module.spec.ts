import { describe, expect, it } from '@jest/globals';
import { Global, Inject, Injectable, Module, Scope } from '@nestjs/common';
import { LazyModuleLoader, REQUEST } from '@nestjs/core';
import {
  AdaptersRegistrar,
  AdaptersRepository,
  BEAN_FACTORY,
  DefaultBeanFactory,
  Dto,
  DtoField,
  DtoSupport,
  GedaAdapter,
  GedaModule,
  getRegistryToken,
  InjectBeanFactory,
  InjectRegistry,
  Registries,
  Transferable,
} from 'nestjs-geda';
import { ada, User, UserDto } from '../fixtures/users.js';
import { rejectionOf } from '../support/helpers.js';
import { boot } from '../support/nest.js';

@Injectable()
class Greeting {
  text = 'Hello';
}
@Module({ providers: [Greeting], exports: [Greeting] })
class GreetingModule {}

@Injectable()
class Greeter {
  constructor(
    readonly greeting: Greeting,
    readonly support: DtoSupport,
  ) {}

  convertToDto(name) {
    return `${this.greeting.text} ${name}`;
  }
}

@Dto()
class KeyedDto {
  @DtoField({ converter: 'greet' }) name;
}
@Dto()
class ClassDto {
  @DtoField({ converter: Greeter }) name;
}

const greet = (get, dto: any = KeyedDto) => get(DtoSupport).assembleDto(dto, ada()).name;
const roots = {
  forRoot: (options) => GedaModule.forRoot({ imports: [GreetingModule], ...options }),
  forRootAsync: (options) =>
    GedaModule.forRootAsync({
      imports: [GreetingModule],
      inject: [Greeting],
      useFactory: async () => options,
    }),
};

describe.each(Object.entries(roots))('GedaModule.%s', (_name, root) => {
  it('has Nest build adapters, listeners, the bean factory and the registrar', async () => {
    const heard = [];
    @Injectable()
    class Listener {
      @Inject() greeting: Greeting;
      onEvent() {
        heard.push(this.greeting.text);
      }
    }
    @Injectable()
    class Factory extends DefaultBeanFactory {
      constructor(readonly greeting: Greeting) {
        super();
      }
    }
    @Injectable()
    class Registrar {
      constructor(readonly greeting: Greeting) {}
      registerAdapters(support) {
        support.registerAdapter('extra', this.greeting);
      }
    }
    const options = {
      adapters: { greet: Greeter },
      listeners: { onDtoAssembled: Listener },
      beanFactory: Factory,
      adaptersRegistrar: Registrar,
    };
    const { get } = await boot({
      imports: [root({ ...options, beans: { keyed: KeyedDto }, dtos: [ClassDto] })],
    });
    expect([greet(get, 'keyed'), greet(get, ClassDto), ...heard]).toEqual([
      'Hello Ada',
      'Hello Ada',
      'Hello',
      'Hello',
    ]);
    expect(get(AdaptersRepository).getByKey('greet').support).toBe(get(DtoSupport));
    for (const greeting of [
      get(BEAN_FACTORY).greeting,
      get(AdaptersRegistrar).greeting,
      get(AdaptersRepository).getByKey('extra'),
    ]) {
      expect(greeting).toBe(get(Greeting));
    }
  });

  it("is ready for any other provider's onModuleInit", async () => {
    @GedaAdapter('greet')
    class Marked extends Greeter {}
    @Injectable()
    class Early {
      seen;
      constructor(
        readonly support: DtoSupport,
        @InjectBeanFactory() readonly beans,
        @InjectRegistry() readonly usual,
        @InjectRegistry('brief') readonly brief,
      ) {}
      onModuleInit() {
        const get = () => this.support;
        this.seen = [
          greet(get),
          greet(get, ClassDto),
          this.beans.getClass('user'),
          Boolean(this.brief.dto(UserDto).has(User)),
        ];
      }
    }
    @Global()
    @Module({ providers: [Early] })
    class EarlyModule {}
    const registries = { brief: (registry) => registry.dto(UserDto).forEntity(User).withField('name') };
    const imports = [
      EarlyModule,
      root({ registries, dtos: [ClassDto] }),
      GreetingModule,
      GedaModule.forFeature({ beans: { user: User } }),
    ];
    const { get } = await boot({ imports, providers: [Marked] });
    expect(get(Early).seen).toEqual(['Hello Ada', 'Hello Ada', User, true]);
    expect(get(Early).usual).toBe(get(DtoSupport).getRegistry());
  });

  it('refuses a request-scoped adapter, however it comes by that scope', async () => {
    @Injectable({ scope: Scope.REQUEST })
    class Scoped {}
    @Injectable()
    class Dependent {
      constructor(@Inject(REQUEST) readonly request) {}
    }
    @GedaAdapter('marked')
    class Marked {
      constructor(readonly dependent: Dependent) {}
    }
    const error = await rejectionOf(
      boot({ imports: [root({ adapters: { a: Scoped, b: Dependent } })], providers: [Marked, Dependent] }),
    );
    expect(error.problems.map((problem) => problem.split(':')[0]).sort()).toEqual([
      'Dependent',
      'Marked',
      'Scoped',
    ]);
    expect(error.message).toMatch(/locals.*AsyncLocalStorage/);
  });

  it('verifies all that dtos, beans, registries and methods reach, at once', async () => {
    const faulty = (key) => {
      class FaultyDto {}
      DtoField({ converter: key })(FaultyDto.prototype, 'name');
      return FaultyDto;
    };
    @Injectable()
    class Service {
      @Transferable({ returns: faulty('method') })
      find() {}
    }
    const registries = {
      other: (registry) => registry.dto(UserDto).forEntity(User).withField('name').converter('registry'),
    };
    const imports = [
      root({ dtos: [faulty('dtos')], beans: { a: faulty('beans'), user: User }, registries }),
      GedaModule.forFeature({ dtos: [faulty('feature')] }),
    ];
    const { problems } = await rejectionOf(boot({ imports, providers: [Service] }));
    expect(problems.map((problem) => /"(\w+)"/.exec(problem)[1]).sort()).toEqual([
      'beans',
      'dtos',
      'feature',
      'method',
      'registry',
    ]);
  });

  it('logs a doubtful property, and stops for it under strict', async () => {
    @Dto(User)
    class TypoDto {
      @DtoField() emial;
    }
    const text = 'TypoDto.emial: User has no property "emial". Did you mean "email"?';
    expect((await boot({ imports: [root({ dtos: [TypoDto] })] })).logged).toEqual([text]);
    await expect(boot({ imports: [root({ dtos: [TypoDto], strict: true })] })).rejects.toThrow(text);
  });
});

describe('GedaModule', () => {
  it('takes its options from a class', async () => {
    @Injectable()
    class Config {
      createGedaOptions = () => ({ adapters: { greet: { convertToDto: () => 'configured' } } });
    }
    expect(greet((await boot({ imports: [GedaModule.forRootAsync({ useClass: Config })] })).get)).toBe(
      'configured',
    );
  });

  it("uses an imported module's own instance of an adapter", async () => {
    @Module({ imports: [GreetingModule], providers: [Greeter], exports: [Greeter] })
    class GreeterModule {}
    const { get } = await boot({
      imports: [GedaModule.forRoot({ imports: [GreeterModule], adapters: { greet: Greeter } })],
    });
    expect(get(AdaptersRepository).getByKey('greet')).toBe(get(Greeter));
  });

  it('adds features, eager and lazy', async () => {
    @GedaAdapter('greet')
    class Marked {
      support;
      convertToDto = () => 'lazy';
      setDtoSupport(support) {
        this.support = support;
      }
    }
    const registries = { brief: (registry) => registry.dto(UserDto).forEntityGeneric().withField('email') };
    @Module({
      imports: [GedaModule.forFeature({ dtos: [KeyedDto], beans: { userDto: UserDto }, registries })],
      providers: [Marked],
    })
    class Lazy {}
    @Module({ imports: [GedaModule.forFeature({ dtos: [User] })] })
    class Faulty {}
    const { get } = await boot({
      imports: [GedaModule.forRoot(), GedaModule.forFeature({ imports: [GreetingModule], dtos: [ClassDto] })],
    });
    expect(greet(get, ClassDto)).toBe('Hello Ada');

    await expect(get(LazyModuleLoader).load(() => Faulty)).rejects.toThrow('User: it has no bindings');
    const lazy = await get(LazyModuleLoader).load(() => Lazy);
    expect(greet(get)).toBe('lazy');
    expect(lazy.get(Marked).support).toBe(get(DtoSupport));
    expect(get(DtoSupport).assembleDto('userDto', ada(), { registry: 'brief' })).toEqual({
      email: 'ada@example.com',
    });
  });

  it("loads a lazy module one of whose features uses another's adapter", async () => {
    @Injectable()
    class Slow {
      convertToDto = () => 'late';
    }
    @Module({
      imports: [
        GedaModule.forFeature({ dtos: [KeyedDto] }),
        GedaModule.forFeature({ adapters: { greet: Slow } }),
      ],
    })
    class Lazy {}
    const { get } = await boot({ imports: [GedaModule.forRoot()] });
    await get(LazyModuleLoader).load(() => Lazy);
    expect(greet(get)).toBe('late');
  });

  it('refuses options that depend on the request', async () => {
    const geda = GedaModule.forRootAsync({ inject: [REQUEST], useFactory: () => ({}) });
    await expect(boot({ imports: [geda] })).rejects.toThrow('depend on a request-scoped provider');
  });

  it('builds the adapter classes of a DSL mapping with the imports of the module that declared it', async () => {
    @Injectable()
    class Farewell {
      text = 'Bye';
    }
    @Module({ providers: [Farewell], exports: [Farewell] })
    class FarewellModule {}
    @Injectable()
    class Waver {
      constructor(readonly farewell: Farewell) {}
      convertToDto = () => this.farewell.text;
    }
    class WavingDto {
      name;
    }
    const using = (dto, converter) => ({
      default: (registry) => registry.dto(dto).forEntityGeneric().withField('name').converter(converter),
    });
    const { get } = await boot({
      imports: [
        GedaModule.forRoot({ imports: [GreetingModule], registries: using(UserDto, Greeter) }),
        GedaModule.forFeature({ imports: [FarewellModule], registries: using(WavingDto, Waver) }),
      ],
    });
    expect([greet(get, UserDto), greet(get, WavingDto)]).toEqual(['Hello Ada', 'Bye']);
  });

  it('lets a test override its providers', async () => {
    @GedaAdapter('marked')
    class Marked {}
    const [repository, registry, marked] = [new AdaptersRepository(), Registries.registry(), {}];
    registry.dto(UserDto).forEntityGeneric().withField('name').converter('registered');
    const overrides = new Map<unknown, unknown>([
      [Greeter, { convertToDto: () => 'class' }],
      [Marked, marked],
      [AdaptersRepository, repository],
      [
        AdaptersRegistrar,
        {
          registerAdapters: (support) =>
            support.registerAdapter('registered', { convertToDto: () => 'registrar' }),
        },
      ],
      [BEAN_FACTORY, new DefaultBeanFactory({ userDto: UserDto })],
      [getRegistryToken(), registry],
    ]);
    const configure = (builder) =>
      [...overrides].reduce((next, [token, value]) => next.overrideProvider(token).useValue(value), builder);
    const { get } = await boot(
      { imports: [GedaModule.forRoot({ adapters: { greet: Greeter } })], providers: [Marked] },
      { configure },
    );
    expect([greet(get), greet(get, 'userDto')]).toEqual(['class', 'registrar']);
    expect(repository.getByKey('marked')).toBe(marked);
  });

  it('names forRoot when only a feature is imported', async () => {
    await expect(boot({ imports: [GedaModule.forFeature()] })).rejects.toThrow('GedaModule.forRoot()');
  });

  it('verifies after providers have declared things in their own onModuleInit', async () => {
    @Injectable()
    class Late {
      constructor(readonly support: DtoSupport) {}
      onModuleInit() {
        this.support.registerAdapter('greet', { convertToDto: () => 'late' });
      }
    }
    expect(
      greet((await boot({ imports: [GedaModule.forRoot({ dtos: [KeyedDto] })], providers: [Late] })).get),
    ).toBe('late');
  });

  it('logs, once and on first use, what is wrong with a mapping that start-up did not see', async () => {
    @Dto()
    class LeakyDto {
      @DtoField('nmae') name;
      @DtoField('email') friend: UserDto;
    }
    const { get, logged } = await boot({ imports: [GedaModule.forRoot()] });
    get(DtoSupport).assembleDtos(LeakyDto, [ada(), ada()]);
    expect(logged).toEqual([
      expect.stringContaining('Did you mean "name"?'),
      expect.stringContaining('hand out the entity'),
    ]);
  });

  it('warns of a second DtoSupport', async () => {
    expect((await boot({ imports: [GedaModule.forRoot()], providers: [DtoSupport] })).logged).toEqual([
      expect.stringContaining('second one'),
    ]);
  });
});
