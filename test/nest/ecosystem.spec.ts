import { describe, expect, it } from '@jest/globals';
import { ApolloDriver } from '@nestjs/apollo';
import { Controller, Get, Injectable } from '@nestjs/common';
import { EventEmitter2, EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import {
  Args,
  Field,
  GraphQLModule,
  InputType,
  Mutation,
  ObjectType,
  Query,
  Resolver,
} from '@nestjs/graphql';
import * as mappedTypes from '@nestjs/mapped-types';
import * as swagger from '@nestjs/swagger';
import { Direction, Dto, DtoField, DtoSupport, GedaModule, Transferable } from 'nestjs-geda';
import { ada, adaDto, User, UserDto } from '../fixtures/users.js';
import { make } from '../support/helpers.js';
import { boot, serve } from '../support/nest.js';

describe.each(Object.entries({ '@nestjs/mapped-types': mappedTypes, '@nestjs/swagger': swagger }))(
  'with the helpers of %s',
  (_name, helpers) => {
    const { PartialType, PickType, OmitType, IntersectionType } = helpers;
    const support = new DtoSupport();
    @Dto()
    class RoleDto {
      @DtoField() role: string = 'user';
    }
    const written = (dtoClass) =>
      support.assembleEntity({ name: 'Bo', email: 'b', role: 'admin' }, {}, { dtoClass });

    it('takes over, picks, omits and joins bindings', () => {
      @Dto({ from: [UserDto] })
      class PatchDto extends PartialType(UserDto) {}
      @Dto({ from: [UserDto], pick: ['email'] })
      class PickedDto extends PickType(UserDto, ['email']) {}
      @Dto({ from: [() => UserDto], omit: ['email'] })
      class OmittedDto extends OmitType(UserDto, ['email']) {}
      @Dto({ from: [PickedDto, RoleDto] })
      class JoinedDto extends IntersectionType(PickedDto, RoleDto) {}

      expect([PatchDto, PickedDto, OmittedDto, JoinedDto].map(written)).toEqual([
        { name: 'Bo', email: 'b' },
        { email: 'b' },
        { name: 'Bo' },
        { email: 'b', role: 'admin' },
      ]);
      expect(support.explain(PatchDto)).toMatch(/^PatchDto <-> User/);
    });

    it('refuses a class that ends up with no bindings, and a misspelt omit', () => {
      class ForgottenDto extends PartialType(UserDto) {}
      @Dto({ from: [UserDto], omit: ['emial'] })
      class TypoDto {}
      expect(() => written(ForgottenDto)).toThrow('needs @Dto({ from: [Base] })');
      expect(() => written(TypoDto)).toThrow('Did you mean "email"?');
    });

    it('warns of an inherited default that a PATCH would write', () => {
      @Dto({ from: [RoleDto] })
      class PatchDto extends PartialType(RoleDto) {}
      expect(support.verify(PatchDto)).toEqual([
        expect.stringMatching(/^PatchDto\.role: it has an initial value/),
      ]);
    });
  },
);

describe('@Transferable', () => {
  it('keeps the Swagger metadata of a handler, in either order', async () => {
    @Controller()
    class UsersController {
      @Transferable({ returns: UserDto }) @swagger.ApiOperation({ summary: 'One' }) @Get('one') one() {}
      @Get('two') @swagger.ApiOperation({ summary: 'Two' }) @Transferable({ returns: UserDto }) two() {}
    }
    const { app } = await boot({ imports: [GedaModule.forRoot()], controllers: [UsersController] });
    expect(
      swagger.SwaggerModule.createDocument(app, new swagger.DocumentBuilder().build()).paths,
    ).toMatchObject({
      '/one': { get: { summary: 'One', operationId: 'UsersController_one' } },
      '/two': { get: { summary: 'Two', operationId: 'UsersController_two' } },
    });
  });

  it('works beside @OnEvent, in either order', async () => {
    const heard = [];
    const toDto = { before: Direction.ENTITY_TO_DTO, dto: UserDto };
    @Injectable()
    class Listener {
      @OnEvent('joined') @Transferable(toDto) first(user) {
        heard.push(user);
      }
      @Transferable(toDto) @OnEvent('joined') second(user) {
        heard.push(user);
      }
    }
    const { get } = await boot({
      imports: [GedaModule.forRoot(), EventEmitterModule.forRoot()],
      providers: [Listener],
    });
    await get(EventEmitter2).emitAsync('joined', ada());
    expect(heard).toStrictEqual([adaDto(), adaDto()]);
  });

  it('works on a GraphQL resolver', async () => {
    @Dto(User)
    @ObjectType()
    @InputType('MemberInput')
    class MemberDto {
      @DtoField('name') @Field() nickname: string;
      @DtoField({ types: [String, Date] }) @Field({ nullable: true }) joined?: string;
    }
    @Resolver()
    class MembersResolver {
      @Query(() => [MemberDto])
      @Transferable({ returns: MemberDto })
      async members() {
        return [ada()];
      }

      @Transferable({ before: Direction.DTO_TO_ENTITY, dto: MemberDto, returns: MemberDto })
      @Mutation(() => MemberDto)
      join(@Args('member') member: MemberDto) {
        return make(User, { name: `${(member as User).name}!` });
      }
    }
    const graphql = GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true, playground: false });
    const send = await serve(
      (await boot({ imports: [GedaModule.forRoot(), graphql], providers: [MembersResolver] })).app,
    );
    const ask = async (query) => (await send('POST', '/graphql', { query })).body;

    expect((await ask('{ members { nickname } }')).data).toEqual({ members: [{ nickname: 'Ada' }] });
    expect((await ask('mutation { join(member: { nickname: "Bo" }) { nickname } }')).data).toEqual({
      join: { nickname: 'Bo!' },
    });
    expect(
      (await ask('mutation { join(member: { nickname: "Bo", joined: "soon" }) { nickname } }')).errors,
    ).toMatchObject([
      { extensions: { code: 'BAD_REQUEST', originalError: { code: 'INVALID_VALUE', path: 'joined' } } },
    ]);
  });
});
