// Compiles the TypeScript examples of each page, in order, as one module against the built package.
// A page with a statement that ends in `// => value` is also run, and that statement must give that value as JSON.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const FOLDER = 'build/docs';
const STATED = /^(\S.*);\s+\/\/ => (.*)$/gm;
const PRELUDE = `import 'reflect-metadata';
import { deepEqual as sameAsStated } from 'node:assert/strict';
const stated = (actual: unknown, value: unknown) => sameAsStated(JSON.parse(JSON.stringify([actual])), [value]);\n`;

rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(FOLDER, { recursive: true });
const runnable = [];

for (const page of ['README.md', ...readdirSync('docs').map((file) => `docs/${file}`)].filter((file) =>
  file.endsWith('.md'),
)) {
  const text = readFileSync(page, 'utf8');
  for (const [, link] of text.matchAll(/\]\((?!https?:|#)([^)#]+)/g)) {
    assert.ok(existsSync(join(dirname(page), link)), `${page} links to ${link}, which does not exist`);
  }
  const code = [...text.matchAll(/^```ts\n(.*?)^```/gms)].map(([, block]) => block).join('\n');
  const checked = code.replace(STATED, 'stated($1, $2);');
  assert.ok(
    !checked.includes('// =>'),
    `${page} states a result after something other than a one-line statement`,
  );
  writeFileSync(join(FOLDER, `${basename(page, '.md')}.ts`), PRELUDE + checked);
  if (checked !== code) runnable.push(basename(page, '.md'));
}

const config = {
  extends: '../../tsconfig.json',
  compilerOptions: { noEmit: false, rootDir: '.', outDir: 'out', paths: {} },
  include: ['*.ts'],
};
writeFileSync(join(FOLDER, 'tsconfig.json'), JSON.stringify(config));
execFileSync('npx', ['tsc', '-p', FOLDER], { stdio: 'inherit' });
for (const page of runnable)
  execFileSync(process.execPath, [join(FOLDER, 'out', `${page}.js`)], { stdio: 'inherit' });
console.log(`The examples compile, and give what they state in: ${runnable.join(', ')}.`);
