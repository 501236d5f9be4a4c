import { Injectable, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Direction, Dto, DtoField, DtoSupport, GedaAdapter, GedaModule, Transferable } from 'nestjs-geda';
import { DtoCollection } from 'nestjs-geda/core';

class Tag {
  name = '';
}

class User {
  name = 'Ada';
  password = 'secret';
  tags: Tag[] = [];
}

@Injectable()
class Mark {
  readonly text = '!';
}

@GedaAdapter('shout')
class Shout {
  constructor(private readonly mark: Mark) {}

  convertToDto(name: string): string {
    return name + this.mark.text;
  }
}

@Dto(() => Tag)
class TagDto {
  @DtoField() name!: string;
}

@Dto(() => User)
class UserDto {
  @DtoField<User>({ value: 'name', converter: 'shout', readOnly: true }) greeting!: string;
  @DtoCollection({ dto: () => TagDto, matchBy: 'name' }) tags!: TagDto[];
}

@Injectable()
class Users {
  save(body: Partial<UserDto>): Promise<UserDto>;
  @Transferable({ before: Direction.DTO_TO_ENTITY, dto: UserDto, returns: UserDto })
  async save(user: User | Partial<UserDto>): Promise<User | Partial<UserDto>> {
    return user;
  }
}

@Module({ imports: [GedaModule.forRoot({ strict: true })], providers: [Users, Mark, Shout] })
class AppModule {}

export const EXPECTED = '[{"greeting":"Ada!","tags":[{"name":"new"}]},"secret"]';

export async function convert(): Promise<string> {
  const app = await NestFactory.createApplicationContext(AppModule, { logger: false, abortOnError: false });
  const dto = await app.get(Users).save({ tags: [{ name: 'new' }] });
  const user = app.get(DtoSupport).assembleEntity(dto, User);
  // @ts-expect-error The result is typed from the class, so this fails unless the types were lost.
  void user.greeting;
  await app.close();
  return JSON.stringify([dto, user.password]);
}
