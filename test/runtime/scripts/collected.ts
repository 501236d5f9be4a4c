import { setTimeout } from 'node:timers/promises';
import { runInNewContext } from 'node:vm';
import { DtoAssembler, DtoField, DtoSupport, GedaFacade } from 'nestjs-geda/core';

const facade = new GedaFacade();
const scope = {};
const support = new DtoSupport();

class LastingDto {
  @DtoField() name;
}

function useInScope() {
  const { UserDto, User } = runInNewContext('({ UserDto: class {}, User: class { name = "Ada" } })');
  const scoped = facade.getDslService(scope);
  scoped.getRegistry().dto(UserDto).alias('user').forEntity(User).withField('name');
  scoped.assembleEntity(scoped.assembleDto('user', new User()), User);
  return [UserDto, User].map((type) => new WeakRef(type));
}

function useInCaches() {
  class UserDto {
    @DtoField() name;
  }
  class User {}
  class Guest {}
  support.assembleEntity(support.assembleDto(UserDto, new User()), User);
  support.assembleEntity(support.assembleDto(LastingDto, new Guest()), Guest);
  DtoAssembler.newAssembler(UserDto, User).assembleDto(new UserDto(), new User());
  return [UserDto, User, Guest].map((type) => new WeakRef(type));
}

async function alive(refs) {
  for (let round = 0; round < 10; round++) {
    await setTimeout(1);
    globalThis.gc();
  }
  return refs.map((ref) => ref.deref() !== undefined);
}

const scoped = useInScope();
const whileHeld = await alive(scoped);
facade.releaseResources(scope);
console.log(
  JSON.stringify({ whileHeld, afterRelease: await alive(scoped), cached: await alive(useInCaches()) }),
);
