import { once } from 'node:events';
import { afterEach, expect, it } from '@jest/globals';
import { ApolloDriver } from '@nestjs/apollo';
import {
  Body,
  Catch,
  Controller,
  Injectable,
  NotFoundException,
  Post,
  Sse,
  UseFilters,
  UseGuards,
} from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { Args, Field, GraphQLModule, ObjectType, Query, ResolveField, Resolver } from '@nestjs/graphql';
import { ClientProxyFactory, MessagePattern, RpcException, Transport } from '@nestjs/microservices';
import { WsAdapter } from '@nestjs/platform-ws';
import { Test } from '@nestjs/testing';
import { MessageBody, SubscribeMessage, WebSocketGateway, WsException } from '@nestjs/websockets';
import { Dto, DtoField, DtoSupport, GedaModule, TransferError } from 'nestjs-geda';
import { firstValueFrom, throwError } from 'rxjs';
import WebSocket from 'ws';
import { rejectionOf } from '../support/helpers.js';
import { boot, serve } from '../support/nest.js';

const REFUSALS = { rpc: RpcException, ws: WsException };
const refusing = {
  convertToEntity(value) {
    throw value in REFUSALS ? new REFUSALS[value]({ reason: value }) : new Error('a secret');
  },
};

@Dto()
class TaskDto {
  @DtoField({ version: true }) version;
  @DtoField({ types: [String, Date] }) due;
  @DtoField({ converter: refusing, writeOnly: true }) refuse;
}

@Injectable()
class Tasks {
  constructor(private readonly dtos: DtoSupport) {}

  patch(body) {
    return this.dtos.assembleEntity(body, { version: 3 }, { dtoClass: TaskDto });
  }
}

const parts = { imports: [GedaModule.forRoot()], providers: [Tasks] };
const badDate = { code: 'INVALID_VALUE', path: 'due' };
const closers = [];
afterEach(async () => {
  for (const close of closers.splice(0)) await close();
});

@Injectable()
class WritingGuard {
  constructor(private readonly tasks: Tasks) {}

  canActivate(context) {
    return Boolean(this.tasks.patch(context.switchToHttp().getRequest().body));
  }
}

@Controller()
class TasksController {
  constructor(private readonly tasks: Tasks) {}

  @Post('task')
  patch(@Body() body: object) {
    return this.tasks.patch(body);
  }

  @Post('guarded')
  @UseGuards(WritingGuard)
  guarded() {}

  @Sse('events')
  async events() {
    await new Promise((resolve) => setTimeout(resolve, 20));
    throw new NotFoundException();
  }

  @MessagePattern('patch')
  onPatch(body) {
    return this.tasks.patch(body);
  }
}

const http = async (providers = []) =>
  serve((await boot({ ...parts, providers: [Tasks, ...providers], controllers: [TasksController] })).app);

it('answers a stale version with a 409', async () => {
  expect(await (await http())('POST', '/task', { version: 2 })).toMatchObject({
    status: 409,
    body: { statusCode: 409, error: 'Conflict', code: 'CONFLICT', path: 'version' },
  });
});

it('answers a bad body that a guard writes with a 400', async () => {
  expect(await (await http())('POST', '/guarded', { due: 'soon' })).toMatchObject({
    status: 400,
    body: badDate,
  });
});

it("hands the application's own filter an HttpException", async () => {
  @Catch()
  class Envelope {
    catch(error, host) {
      host.switchToHttp().getResponse().status(error.getStatus()).json({ wrapped: error.getResponse() });
    }
  }
  const send = await http([{ provide: APP_FILTER, useClass: Envelope }]);
  expect(await send('POST', '/task', { due: 'soon' })).toMatchObject({
    status: 400,
    body: { wrapped: badDate },
  });
});

it('changes nothing about an async @Sse handler that throws', async () => {
  @Controller()
  class Plain {
    @Sse('events')
    events() {
      return TasksController.prototype.events();
    }
  }
  const without = await serve((await boot({ controllers: [Plain] })).app);
  expect(await (await http())('GET', '/events')).toEqual(await without('GET', '/events'));
});

it('answers a bad argument of a field resolver as a bad request', async () => {
  @ObjectType()
  class Board {
    @Field() name: string;
  }
  @Resolver(() => Board)
  class BoardResolver {
    constructor(private readonly tasks: Tasks) {}

    @Query(() => Board)
    board() {
      return { name: 'Home' };
    }

    @ResolveField(() => String)
    plan(@Args('due') due: string) {
      return this.tasks.patch({ due });
    }
  }
  const graphql = GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true, playground: false });
  const { app } = await boot({ imports: [...parts.imports, graphql], providers: [Tasks, BoardResolver] });
  const { body } = await (await serve(app))('POST', '/graphql', { query: '{ board { plan(due: "soon") } }' });
  expect(body.errors).toMatchObject([{ extensions: { code: 'BAD_REQUEST', originalError: badDate } }]);
});

const TCP = { transport: Transport.TCP, options: { host: '127.0.0.1', port: 0 } } as const;

async function clientOf(microservice) {
  const server = microservice.serverInstance ?? microservice.server;
  const { port } = server.server.address();
  const client = ClientProxyFactory.create({ ...TCP, options: { ...TCP.options, port } });
  closers.push(
    () => client.close(),
    () => microservice.close(),
  );
  return (body) => rejectionOf(firstValueFrom(client.send('patch', body)));
}

async function standalone(providers = []) {
  const module = await Test.createTestingModule({
    ...parts,
    providers: [Tasks, ...providers],
    controllers: [TasksController],
  }).compile();
  const microservice = module.createNestMicroservice(TCP);
  microservice.useLogger(false);
  await microservice.listen();
  return clientOf(microservice);
}

async function hybrid() {
  let microservice;
  const setUp = (app) => void (microservice = app.connectMicroservice(TCP));
  await (await boot({ ...parts, controllers: [TasksController] }, { setUp })).app.startAllMicroservices();
  return clientOf(microservice);
}

it.each([standalone, hybrid])(
  'tells the client of a microservice the code and the path (%p)',
  async (start) => {
    const send = await start();
    expect(await send({ due: 'soon' })).toMatchObject({ status: 'error', ...badDate });
    expect(await send({ refuse: 'rpc' })).toEqual({ reason: 'rpc' });
    expect(await send({ refuse: 'other' })).toEqual({ status: 'error', message: 'Internal server error' });
  },
);

it("lets a microservice's own filter for TransferError come first", async () => {
  @Catch(TransferError)
  class Own {
    catch = ({ path }) => throwError(() => ({ own: path }));
  }
  expect(await (await standalone([{ provide: APP_FILTER, useClass: Own }]))({ due: 'soon' })).toEqual({
    own: 'due',
  });
});

it('tells the client of a gateway the code and the path', async () => {
  // Nest 10 sends no WsException over a plain WebSocket by itself.
  @Catch(WsException)
  class Forward {
    catch(error, host) {
      host
        .switchToWs()
        .getClient()
        .send(JSON.stringify({ event: 'exception', data: error.getError() }));
    }
  }
  @WebSocketGateway()
  @UseFilters(Forward)
  class Gateway {
    constructor(private readonly tasks: Tasks) {}

    @SubscribeMessage('patch')
    onPatch(@MessageBody() body: object) {
      return this.tasks.patch(body);
    }
  }
  const setUp = (app) => void app.useWebSocketAdapter(new WsAdapter(app));
  const { app } = await boot({ ...parts, providers: [Tasks, Gateway] }, { setUp });
  await app.listen(0, '127.0.0.1');
  const socket = new WebSocket((await app.getUrl()).replace('http', 'ws'));
  await once(socket, 'open');
  const send = async (data) => {
    socket.send(JSON.stringify({ event: 'patch', data }));
    return JSON.parse(String((await once(socket, 'message'))[0]));
  };
  const answers = [await send({ due: 'soon' }), await send({ refuse: 'ws' })];
  socket.terminate();
  expect(answers).toMatchObject([
    { event: 'exception', data: badDate },
    { event: 'exception', data: { reason: 'ws' } },
  ]);
});
