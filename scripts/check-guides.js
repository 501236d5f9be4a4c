// Follows the manual's guides as a new user does, in folders outside the repository: it runs their commands, writes
// their files, starts the app, sends their requests, and looks at the rows. DATABASE_URL names a PostgreSQL server.
// An argument picks guides by a part of their name. GUIDES_DIR keeps the apps.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import pg from 'pg';

/** Prisma makes tables with an engine that it downloads from outside the package registry, so SQL does it here. */
const PRISMA_TABLES = `
  CREATE TABLE orders (id serial PRIMARY KEY, version integer NOT NULL DEFAULT 1, note varchar(200), margin integer NOT NULL DEFAULT 0);
  CREATE TABLE lines (id serial PRIMARY KEY, "orderId" integer NOT NULL REFERENCES orders, product varchar(50) NOT NULL, quantity integer NOT NULL)`;
const SETTINGS = {
  npm_config_ignore_scripts: 'true',
  npm_config_prefer_offline: 'true',
  npm_config_loglevel: 'error',
  npm_config_yes: 'true',
  PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
  CHECKPOINT_DISABLE: '1',
  CI: 'true',
};

const server = process.env.DATABASE_URL ?? assert.fail('Run it as: .ci/with-postgres npm run check:guides');
const scratch = process.env.GUIDES_DIR ?? mkdtempSync(join(tmpdir(), 'nestjs-geda-'));

async function query(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query({ text: sql, rowMode: 'array' }).finally(() => client.end())).rows;
}

/** The examples between two headings of a page. */
function blocksOf(page, from, to) {
  const text = readFileSync(`docs/${page}.md`, 'utf8');
  const part = text.slice(text.indexOf(`## ${from}`), text.indexOf(`## ${to}`));
  return [...part.matchAll(/^```(\w+)\n(.*?)^```/gms)].map(([, language, code]) => ({ language, code }));
}

const shell = (code, cwd, env) =>
  execFileSync('bash', ['-ec', code], { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

async function follow(blocks, cwd, env) {
  for (const { language, code } of blocks) {
    if (language === 'sh') {
      const commands = code.replace(/^npx prisma db push.*/m, '');
      if (commands !== code) await query(env.DATABASE_URL, PRISMA_TABLES);
      shell(commands, cwd, env);
    } else {
      const file = join(cwd, /^\/\/ (\S+)/.exec(code)[1]);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, code);
    }
  }
}

async function freePort() {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address();
  listener.close();
  return String(port);
}

async function tryIt(cwd, env) {
  const [start, requests, answer] = blocksOf('getting-started', '6.', 'What to do next');
  const PORT = await freePort();
  const app = spawn('bash', ['-ec', start.code], {
    cwd,
    env: { ...env, PORT },
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    let log = '';
    await new Promise((resolve, reject) => {
      app.stdout.on('data', (text) => (log += text).includes('successfully started') && resolve());
      app.on('exit', () => reject(new Error(`The app did not start.\n${log}`)));
    });
    assert.doesNotMatch(log, /WARN/);
    const curl = (code) =>
      JSON.parse(
        shell(
          code.replace('curl', 'curl -sS --retry 5 --retry-connrefused').replace(':3000', `:${PORT}`),
          cwd,
          env,
        ),
      );
    const [create, patch] = requests.code.split(/^(?=curl)/m);
    curl(create);
    assert.deepEqual(curl(patch), JSON.parse(answer.code));
    assert.equal(curl(patch).statusCode, 409);
    assert.deepEqual(curl('curl localhost:3000/orders'), { items: [JSON.parse(answer.code)], total: 1 });
    assert.ok(curl('curl localhost:3000/docs-json').components.schemas.OrderDtoPatch);
  } finally {
    if (app.exitCode === null) process.kill(-app.pid);
  }
}

async function checkGuide(page, env) {
  const cwd = join(scratch, page);
  cpSync(join(scratch, 'shop'), cwd, { recursive: true, verbatimSymlinks: true });
  const own = page === 'getting-started' ? blocksOf(page, '2.', '5.') : blocksOf(page, 'Setting up', 'Types');
  await follow([...own, ...blocksOf('getting-started', '5.', '6.')], cwd, env);
  // Starting the app compiles these uses and misuses of the generated types too.
  if (page === 'prisma') cpSync('scripts/consumer/prisma-types.ts', join(cwd, 'src/prisma-types.ts'));
  await tryIt(cwd, env);
  if (page === 'getting-started') return;
  assert.deepEqual(
    await query(env.DATABASE_URL, 'SELECT id, "orderId", product, quantity FROM lines ORDER BY id'),
    [
      [1, 1, 'Tea', 5],
      [3, 1, 'Rye', 1],
    ],
  );
}

try {
  execFileSync('npm', ['pack', '--loglevel=error', '--pack-destination', scratch], { stdio: 'ignore' });
  await follow(blocksOf('getting-started', '1.', '2.'), scratch, { ...process.env, ...SETTINGS });
  for (const page of ['getting-started', 'prisma', 'drizzle'].filter((name) =>
    name.includes(process.argv[2] ?? ''),
  )) {
    const database = `guide_${process.pid}`;
    await query(server, `CREATE DATABASE ${database}`);
    try {
      await checkGuide(page, { ...process.env, ...SETTINGS, DATABASE_URL: new URL(database, server).href });
      console.log(`docs/${page}.md leads to a working app.`);
    } finally {
      await query(server, `DROP DATABASE ${database} WITH (FORCE)`);
    }
  }
} finally {
  if (process.env.GUIDES_DIR === undefined) rmSync(scratch, { recursive: true, force: true });
}
