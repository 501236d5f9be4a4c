// Runs the Nest and ORM specs on the other versions that the package supports, each set in a copy of the repository.
// An argument picks sets by a part of their name. VERSIONS_DIR keeps the installed copies between runs.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';

const inScope = (scope, names, version) =>
  Object.fromEntries(names.map((name) => [`${scope}/${name}`, version]));
const nest = (version) =>
  inScope(
    '@nestjs',
    [
      'common',
      'core',
      'testing',
      'platform-express',
      'platform-fastify',
      'microservices',
      'websockets',
      'platform-ws',
    ],
    version,
  );

const SETS = {
  'nest-10-typeorm-0.3': {
    specs: ['test/nest', 'typeorm'],
    onServers: ['typeorm'],
    packages: {
      ...nest('10.4'),
      ...inScope('@nestjs', ['graphql', 'apollo'], '12'),
      ...inScope('@nestjs', ['event-emitter', 'mapped-types'], '2'),
      '@nestjs/passport': '11',
      '@nestjs/swagger': '8',
      '@nestjs/typeorm': '10',
      '@apollo/server': '4',
      '@as-integrations/express5': undefined,
      'class-validator': '0.14',
      express: '4',
      typeorm: '0.3',
    },
  },
  'nest-11-mikro-orm-7': {
    specs: ['test/nest', 'mikro-orm'],
    onServers: ['mikro-orm'],
    packages: {
      ...nest('11'),
      ...inScope('@nestjs', ['graphql', 'apollo'], '13'),
      ...inScope('@nestjs', ['passport', 'swagger', 'typeorm'], '11'),
      '@nestjs/event-emitter': '3',
      '@nestjs/mapped-types': '2',
      ...inScope('@mikro-orm', ['core', 'decorators', 'libsql', 'postgresql', 'mariadb'], '7.2.5'),
      node: '22',
    },
  },
};
// Only the build, the linter, the benchmark and the other ORMs' specs need these.
const UNUSED =
  /dependency-cruiser|eslint|prettier|publint|arethetypes|automapper|deepkit|tinybench|paginate|prisma|drizzle|pglite|@libsql|@nestjs\/cli/;

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const scratch = process.env.VERSIONS_DIR ?? mkdtempSync(join(tmpdir(), 'nestjs-geda-'));

function prepare(folder, packages) {
  mkdirSync(folder, { recursive: true });
  for (const entry of ['lib', 'test', 'sample-app', 'jest.config.js', 'tsconfig.json']) {
    rmSync(join(folder, entry), { recursive: true, force: true });
    cpSync(entry, join(folder, entry), { recursive: true });
  }
  const wanted = Object.entries({ ...manifest.devDependencies, ...packages });
  const devDependencies = Object.fromEntries(wanted.filter(([name]) => !UNUSED.test(name)));
  const { type, dependencies, scripts } = manifest;
  const file = join(folder, 'package.json');
  const text = JSON.stringify({
    private: true,
    type,
    scripts: { test: scripts.test },
    dependencies,
    devDependencies,
  });
  if (existsSync(join(folder, 'node_modules')) && readFileSync(file, 'utf8') === text) return;
  writeFileSync(file, text);
  const flags = ['--loglevel=error', '--prefer-offline', '--legacy-peer-deps', '--no-audit', '--no-fund'];
  execFileSync('npm', ['install', ...flags], { cwd: folder, stdio: 'inherit' });
}

try {
  for (const [name, { specs, onServers, packages }] of Object.entries(SETS)) {
    if (!name.includes(process.argv[2] ?? '')) continue;
    console.log(`\n# ${name}`);
    const cwd = join(scratch, name);
    prepare(cwd, packages);
    const env = {
      JUDGE_CASES: '60',
      ...process.env,
      PATH: join(cwd, 'node_modules/.bin') + delimiter + process.env.PATH,
    };
    const run = (command, ...args) => execFileSync(command, args, { cwd, env, stdio: 'inherit' });
    const test = (patterns) => [
      'npm',
      'test',
      '--',
      ...patterns.map((it) => (it.includes('/') ? it : `/${it}-`)),
    ];
    run(...test(specs));
    for (const server of ['with-postgres', 'with-mariadb']) run(resolve('.ci', server), ...test(onServers));
  }
} finally {
  if (process.env.VERSIONS_DIR === undefined) rmSync(scratch, { recursive: true, force: true });
}
