import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from '@jest/globals';
import { ApolloDriver } from '@nestjs/apollo';
import {
  Controller,
  Get,
  Injectable,
  NotFoundException,
  Param,
  Patch,
  Sse,
  UnauthorizedException,
  UseGuards,
} from '@nestjs/common';
import { Args, Field, GraphQLModule, ObjectType, Query, ResolveField, Resolver } from '@nestjs/graphql';
import { ClientProxyFactory, MessagePattern, Transport } from '@nestjs/microservices';
import { AuthGuard, PassportModule, PassportStrategy } from '@nestjs/passport';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { WsAdapter } from '@nestjs/platform-ws';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import jwt from 'jsonwebtoken';
import {
  Dto,
  DtoBody,
  DtoField,
  DtoRepository,
  DtoSupport,
  DtoVirtualField,
  GedaModule,
  InjectDtoRepository,
  Transferable,
} from 'nestjs-geda';
import { typeOrm } from 'nestjs-geda/typeorm';
import passportJwt from 'passport-jwt';
import { firstValueFrom, map, timer } from 'rxjs';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import WebSocket from 'ws';
import { useDatabase } from '../orm/typeorm-database.js';
import { boot, serve } from '../support/nest.js';

@Entity('accounts')
class Account {
  @PrimaryColumn('int') id;
  @Column('int') tenant;
  @Column('varchar') name;
  @Column('int') credit;
}

const callerName = { convertToDto: (_entity, _beans, { locals }) => locals.name ?? 'nobody' };

describe("with Passport's JWT guard", () => {
  const { dataSource, execute, rows } = useDatabase([Account]);
  const SECRET = 'for this test';

  @Dto(() => Account)
  class AccountDto {
    @DtoField({ readOnly: true }) id;
    @DtoField() name;
    @DtoField({ groups: ['staff'] }) credit;
    @DtoVirtualField({ converter: callerName, needs: [] }) seenBy;
  }

  @Injectable()
  class JwtStrategy extends PassportStrategy(passportJwt.Strategy) {
    constructor() {
      super({ jwtFromRequest: passportJwt.ExtractJwt.fromAuthHeaderAsBearerToken(), secretOrKey: SECRET });
    }

    validate(payload) {
      return payload;
    }
  }

  @Controller('accounts')
  @UseGuards(AuthGuard('jwt'))
  class AccountsController {
    constructor(@InjectDtoRepository(AccountDto) private readonly accounts: DtoRepository<any>) {}

    @Patch(':id')
    @Transferable({ returns: AccountDto })
    async patch(@Param('id') id: string, @DtoBody(AccountDto) body: any) {
      await setTimeout(Number(id) % 7);
      await this.accounts.patch(id, body);
      return dataSource.manager.findOneBy(Account, { id: Number(id) });
    }
  }

  it.each([
    ['Express', () => undefined],
    ['Fastify', () => new FastifyAdapter()],
  ])("lets none of 200 interleaved requests see another's caller on %s", async (_name, adapter) => {
    const ids = Array.from({ length: 200 }, (_, at) => at + 1);
    await execute('DELETE FROM "accounts"');
    await execute(`INSERT INTO "accounts" VALUES ${ids.map((id) => `(${id}, ${id}, 'Old', 0)`)}`);
    let asked = 0;
    const geda = GedaModule.forRoot({
      orm: typeOrm(dataSource),
      repositories: [AccountDto],
      async perRequest(context) {
        const { roles, tenant } = context.switchToHttp().getRequest().user;
        await setTimeout(asked++ % 5);
        return { groups: roles, locals: { tenant, name: `user ${tenant}` } };
      },
      rowFilter: (_entity, { locals }) => ({ tenant: locals.tenant }),
    });
    const { app } = await boot(
      {
        imports: [geda, PassportModule.register({})],
        providers: [JwtStrategy],
        controllers: [AccountsController],
      },
      { adapter: adapter() },
    );
    await app.listen(0, '127.0.0.1');
    const base = await app.getUrl();
    const patch = (id, user, body) =>
      fetch(`${base}/accounts/${id}`, {
        method: 'PATCH',
        headers: {
          'content-type': 'application/json',
          ...(user && { authorization: `Bearer ${jwt.sign(user, SECRET)}` }),
        },
        body: JSON.stringify(body),
      });

    const isStaff = (id) => id % 2 === 0;
    // The credit of the others is no number, and is dropped only if the check knows that they are no staff.
    const answers = await Promise.all(
      ids.map((id) =>
        patch(
          id,
          { tenant: id, roles: isStaff(id) ? ['staff'] : [] },
          { name: `No. ${id}`, credit: isStaff(id) ? id : 'much' },
        ).then((it) => it.json()),
      ),
    );
    expect(answers).toEqual(
      ids.map((id) => ({ id, name: `No. ${id}`, seenBy: `user ${id}`, ...(isStaff(id) && { credit: id }) })),
    );
    expect(await rows('accounts', 'id, name, credit')).toEqual(
      ids.map((id) => ({ id, name: `No. ${id}`, credit: isStaff(id) ? id : 0 })),
    );
    expect([
      (await patch(1, { tenant: 2 }, {})).status,
      (await patch(1, undefined, {})).status,
      asked,
    ]).toEqual([404, 401, 201]);
  });
});

describe('on every transport', () => {
  @Dto()
  class CallerDto {
    @DtoVirtualField({ converter: callerName }) name;
  }

  @Injectable()
  class Callers {
    constructor(private readonly dtos: DtoSupport) {}

    name() {
      return this.dtos.assembleDto(CallerDto, {}).name;
    }
  }

  @Controller()
  class CallersController {
    constructor(private readonly callers: Callers) {}

    @Get('name')
    name() {
      return this.callers.name();
    }

    @Sse('names/:topic')
    async names(@Param('topic') topic: string) {
      await setTimeout(20);
      if (topic !== 'known') throw new NotFoundException();
      const first = this.callers.name();
      return timer(1).pipe(map(() => ({ data: `${first} ${this.callers.name()}` })));
    }

    @MessagePattern('name')
    onName() {
      return this.callers.name();
    }
  }

  async function start({ imports = [], providers = [], setUp = undefined, perRequest = undefined } = {}) {
    const asked = [];
    const geda = GedaModule.forRoot({
      perCall: () => ({ locals: { name: 'a job' } }),
      perRequest:
        perRequest ??
        (async (context) => (asked.push(context.getType()), { locals: { name: context.getType() } })),
    });
    const booted = await boot(
      { imports: [geda, ...imports], providers: [Callers, ...providers], controllers: [CallersController] },
      { setUp },
    );
    return { ...booted, asked };
  }

  it('stands in for perCall during a request, and only then', async () => {
    const { app, get } = await start();
    expect([(await (await serve(app))('GET', '/name')).body, get(Callers).name()]).toEqual(['http', 'a job']);
  });

  it('may refuse a request', async () => {
    const { app } = await start({ perRequest: () => Promise.reject(new UnauthorizedException()) });
    expect((await (await serve(app))('GET', '/name')).status).toBe(401);
  });

  it('serves an @Sse route, which can still answer 404', async () => {
    const send = await serve((await start()).app);
    expect((await send('GET', '/names/known')).body).toContain('data: http http');
    expect((await send('GET', '/names/other')).status).toBe(404);
  });

  it('is asked once for all the resolvers of a GraphQL request', async () => {
    @ObjectType()
    class Visit {
      @Field() root: string;
    }
    @Resolver(() => Visit)
    class VisitResolver {
      constructor(private readonly callers: Callers) {}

      @Query(() => Visit)
      visit() {
        return { root: this.callers.name() };
      }

      @ResolveField(() => String)
      raw({ root }) {
        return `${root} ${this.callers.name()}`;
      }

      @ResolveField(() => String)
      greeting(@Args('word') word: string) {
        return `${word} ${this.callers.name()}`;
      }
    }
    const graphql = GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true, playground: false });
    const { app, asked } = await start({ imports: [graphql], providers: [VisitResolver] });
    const { body } = await (
      await serve(app)
    )('POST', '/graphql', { query: '{ a: visit { root } b: visit { raw greeting(word: "Hi") } }' });
    expect([body, asked]).toEqual([
      { data: { a: { root: 'graphql' }, b: { raw: 'graphql graphql', greeting: 'Hi graphql' } } },
      ['graphql'],
    ]);
  });

  it('serves the microservice of a hybrid application', async () => {
    let microservice;
    const options = { transport: Transport.TCP, options: { host: '127.0.0.1', port: 0 } } as const;
    const { app } = await start({ setUp: (app) => void (microservice = app.connectMicroservice(options)) });
    await app.startAllMicroservices();
    const { port } = (microservice.serverInstance ?? microservice.server).server.address();
    const client = ClientProxyFactory.create({ ...options, options: { ...options.options, port } });
    expect(await firstValueFrom(client.send('name', {})).finally(() => client.close())).toBe('rpc');
  });

  it('serves a gateway', async () => {
    @WebSocketGateway()
    class Gateway {
      constructor(private readonly callers: Callers) {}

      @SubscribeMessage('name')
      onName() {
        return this.callers.name();
      }
    }
    const { app } = await start({
      providers: [Gateway],
      setUp: (app) => void app.useWebSocketAdapter(new WsAdapter(app)),
    });
    await app.listen(0, '127.0.0.1');
    const socket = new WebSocket((await app.getUrl()).replace('http', 'ws'));
    await once(socket, 'open');
    socket.send(JSON.stringify({ event: 'name', data: {} }));
    const [answer] = await once(socket, 'message').finally(() => socket.terminate());
    expect(JSON.parse(String(answer))).toBe('ws');
  });
});
