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

/** The anchors that a page's headings get. */
function anchorsOf(page) {
  const headings = readFileSync(page, 'utf8')
    .replace(/^```.*?^```/gms, '')
    .matchAll(/^#+ (.*)/gm);
  return [...headings].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

for (const page of [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs').map((file) => `docs/${file}`),
].filter((file) => file.endsWith('.md'))) {
  const text = readFileSync(page, 'utf8');
  for (const [link, file, anchor] of text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?/g)) {
    const target = file === '' ? page : join(dirname(page), file);
    assert.ok(
      existsSync(target) && (anchor === undefined || anchorsOf(target).includes(anchor)),
      `${page} links to ${link.slice(2)}, which does not exist`,
    );
  }
  // An example that starts with a file's name belongs to a guide, and check-guides.js builds it.
  const code = [...text.matchAll(/^```ts\n(?!\/\/ src\/)(.*?)^```/gms)].map(([, block]) => block).join('\n');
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
