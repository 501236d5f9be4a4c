// Installs the package as its users do, in folders outside the repository, and converts with it.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const scratch = mkdtempSync(join(tmpdir(), 'nestjs-geda-'));
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, stdio: 'inherit' });
const evaluate = (cwd, code) => run(cwd, process.execPath, '--input-type=module', '--eval', code);

function project(name, manifest, packages) {
  console.log(`\n# ${name}`);
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, ...manifest }));
  run(folder, 'npm', 'install', '--loglevel=error', '--prefer-offline', ...packages);
  return folder;
}

function nestApp(name, manifest, packages, compilerOptions, files) {
  const folder = project(name, manifest, [...packages, 'rxjs@7', 'reflect-metadata@0.2', '@types/node@20']);
  const options = {
    target: 'ES2022',
    strict: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    outDir: 'dist',
  };
  writeFileSync(
    join(folder, 'tsconfig.json'),
    JSON.stringify({ compilerOptions: { ...options, ...compilerOptions } }),
  );
  for (const file of files) cpSync(join('scripts/consumer', file), join(folder, file));
  run(folder, 'npx', 'tsc');
  evaluate(
    folder,
    `import assert from 'node:assert';
     import { convert, EXPECTED } from './dist/app.js';
     assert.equal(await convert(), EXPECTED);`,
  );
  return folder;
}

function checkCore(folder) {
  evaluate(
    folder,
    `import assert from 'node:assert';
     import { createRequire } from 'node:module';
     import { DtoField } from 'nestjs-geda/core';
     const require = createRequire(process.cwd() + '/');
     assert.throws(() => require.resolve('@nestjs/common'));
     class UserDto {}
     DtoField()(UserDto.prototype, 'name');
     // One build reads what the other's decorators declared.
     const { DtoSupport } = require('nestjs-geda/core');
     assert.deepEqual(new DtoSupport().assembleDto(UserDto, { name: 'Ada', id: 1 }), { name: 'Ada' });`,
  );
}

try {
  run('.', 'npm', 'pack', '--loglevel=error', '--pack-destination', scratch);
  const tarball = join(scratch, readdirSync(scratch)[0]);
  run('.', 'npx', 'publint', '--strict', tarball);
  run('.', 'npx', 'attw', tarball);

  const nest = (major) => [tarball, `@nestjs/common@${major}`, `@nestjs/core@${major}`];
  nestApp(
    'nest-12-esm',
    { type: 'module' },
    [...nest(12), 'typescript@6.0'],
    { module: 'nodenext', types: ['node'] },
    ['app.ts'],
  );
  const jest = { testRegex: 'spec\\.ts$', transform: { '^.+\\.ts$': 'ts-jest' }, testEnvironment: 'node' };
  const tools = ['typescript@5', 'jest@30', 'ts-jest@29', '@types/jest@30'];
  run(
    nestApp('nest-11-commonjs', { jest }, [...nest(11), ...tools], { module: 'commonjs' }, [
      'app.ts',
      'app.spec.ts',
    ]),
    'npx',
    'jest',
  );

  // npm refuses an install over an optional peer's range too.
  const older = ['typeorm@0.3', '@mikro-orm/core@5', 'typescript@5'];
  nestApp('nest-10-older-orms', {}, [...nest(10), ...older], { module: 'commonjs' }, ['app.ts']);

  evaluate(
    project('drizzle-1', {}, ['--legacy-peer-deps', tarball, 'drizzle-orm@1.0.0-rc.4', 'pg@8']),
    `import assert from 'node:assert';
     import { drizzle } from 'drizzle-orm/node-postgres';
     import { drizzleOrm } from 'nestjs-geda/drizzle';
     assert.throws(() => drizzleOrm(drizzle.mock()), /version 0\\.45/);`,
  );

  checkCore(project('core-from-tarball', {}, ['--legacy-peer-deps', tarball]));
  checkCore(project('core-from-git', {}, ['--legacy-peer-deps', `git+${pathToFileURL('.')}`]));
  console.log('\nThe package works as installed.');
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
