import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, it } from '@jest/globals';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { completeOpenApi } from 'nestjs-geda';
import { boot } from '../support/nest.js';
import { shopApi } from './shop-api.js';

const node = (...args) =>
  promisify(execFile)(process.execPath, args).catch(({ stdout, stderr }) =>
    Promise.reject(new Error(stdout + stderr)),
  );

it.each([
  ['3.0.0', 'Express', () => undefined],
  ['3.1.0', 'Fastify', () => new FastifyAdapter()],
])(
  'a client generated from OpenAPI %s compiles, and calls a server on %s',
  async (openapi, _name, adapter) => {
    const { app } = await boot(await shopApi(), { adapter: adapter() });
    await app.listen(0, '127.0.0.1');
    const document = { ...SwaggerModule.createDocument(app, new DocumentBuilder().build()), openapi };
    const folder = `build/client-${openapi}`;
    mkdirSync(folder, { recursive: true });
    cpSync('test/nest/client/call-orders.ts', `${folder}/call-orders.ts`);
    writeFileSync(`${folder}/api.json`, JSON.stringify(completeOpenApi(app, document)));
    const compilerOptions = {
      strict: true,
      module: 'nodenext',
      target: 'ES2022',
      types: ['node'],
      skipLibCheck: true,
    };
    writeFileSync(`${folder}/tsconfig.json`, JSON.stringify({ compilerOptions }));

    await node(
      'node_modules/openapi-typescript/bin/cli.js',
      `${folder}/api.json`,
      '--output',
      `${folder}/api.d.ts`,
    );
    await node('node_modules/typescript/bin/tsc', '--project', folder);
    const { stdout } = await node(`${folder}/call-orders.js`, await app.getUrl());
    expect(JSON.parse(stdout)).toEqual({ quantities: [1, 3], city: 'Oslo', total: 1, refused: 'note' });
  },
  120_000,
);
