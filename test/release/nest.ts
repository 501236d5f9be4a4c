import assert from 'node:assert/strict';
import { Controller, Body, Injectable, Module, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import {
  AdaptersRegistrar,
  BEAN_FACTORY,
  type BeanFactory,
  Direction,
  Dto,
  DtoField,
  DtoSupport,
  GedaAdapter,
  type GedaFeatureOptions,
  GedaModule,
  type GedaModuleAsyncOptions,
  type GedaModuleOptions,
  type GedaOptionsFactory,
  getRegistryToken,
  InjectBeanFactory,
  InjectRegistry,
  type Registry,
  Transferable,
  type TransferableOptions,
  TransferInterceptor,
} from 'nestjs-geda';

class User {
  name = '';
  age = 0;
  secret = 'hidden';
}

@Dto(() => User)
class UserDto {
  @DtoField({ converter: 'trim' }) name!: string;
  @DtoField({ types: [String, Number] }) age!: string;
  @DtoField({ value: 'name', converter: 'shout', readOnly: true }) greeting!: string;
}

@GedaAdapter('trim')
class Trim {
  convertToDto = (text: string): string => text;
  convertToEntity = (text: string): string => text.trim();
}

class Registrar extends AdaptersRegistrar {
  registerAdapters(support: DtoSupport): void {
    support.registerAdapter('shout', { convertToDto: (text: string) => `${text}!` });
  }
}

const bothWays: TransferableOptions = { before: Direction.DTO_TO_ENTITY, dto: UserDto, returns: UserDto };

@Injectable()
class UsersService {
  constructor(
    @InjectBeanFactory() readonly beans: BeanFactory,
    @InjectRegistry() readonly registry: Registry,
  ) {}

  @Transferable(bothWays)
  create(user: object): object {
    assert.ok(user instanceof User);
    return user;
  }
}

@Controller('users')
class UsersController {
  constructor(private readonly users: UsersService) {}

  @Post()
  create(@Body() body: object): object {
    return this.users.create(body);
  }
}

class Settings implements GedaOptionsFactory {
  createGedaOptions(): GedaModuleOptions {
    return { adaptersRegistrar: Registrar, strict: true };
  }
}

const root: GedaModuleAsyncOptions = { useClass: Settings };
const feature: GedaFeatureOptions = { dtos: [UserDto], beans: { user: User } };

@Module({
  imports: [GedaModule.forRootAsync(root), GedaModule.forFeature(feature)],
  controllers: [UsersController],
  providers: [UsersService, Trim],
})
class AppModule {}

export async function useNest(): Promise<void> {
  const app = await NestFactory.create(AppModule, { logger: false, abortOnError: false });
  await app.listen(0, '127.0.0.1');
  const post = async (body: object): Promise<unknown> => {
    const response = await fetch(`${await app.getUrl()}/users`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
    const { code, path, ...rest } = (await response.json()) as Record<string, unknown>;
    return [response.status, response.ok ? rest : { code, path }];
  };
  assert.deepEqual(await post({ name: ' Ada ', age: '36' }), [
    201,
    { name: 'Ada', age: '36', greeting: 'Ada!' },
  ]);
  assert.deepEqual(await post({ age: 'old' }), [400, { code: 'INVALID_VALUE', path: 'age' }]);

  const { beans, registry } = app.get(UsersService);
  assert.ok(
    beans === app.get(BEAN_FACTORY) &&
      registry === app.get(getRegistryToken()) &&
      beans.get('user') instanceof User,
  );
  assert.ok(
    app.get(TransferInterceptor).bind(new UsersService(beans, registry)).create({ name: 'Bo' }) instanceof
      UserDto,
  );
  await app.close();
}
