import { execFileSync } from 'node:child_process';
import { describe, expect, it } from '@jest/globals';
import { buildSync } from 'esbuild';

/** Bundles a script with no decorator metadata, runs it in a process of its own, and gives the JSON that it prints. */
function run(script, flags = [], { useDefineForClassFields = true, minify = false } = {}) {
  const { outputFiles } = buildSync({
    entryPoints: [`test/runtime/scripts/${script}.ts`],
    alias: { 'nestjs-geda/core': './lib/core.ts', '@jest/globals': './test/runtime/scripts/no-jest.ts' },
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true, useDefineForClassFields } },
    bundle: true,
    ignoreAnnotations: true,
    write: false,
    format: 'esm',
    platform: 'node',
    minify,
  });
  return JSON.parse(
    execFileSync(process.execPath, [...flags, '--input-type=module'], {
      input: outputFiles[0].text,
    }).toString(),
  );
}

describe('in a process of its own', () => {
  it("gives Java GeDA's results where code generation is forbidden", () => {
    expect(run('vectors', ['--disallow-code-generation-from-strings'])).toEqual({
      agreeing: [60, 60, 60, 60],
      generates: false,
    });
  });

  it.each([true, false])(
    'gives them with no metadata, and useDefineForClassFields %p',
    (useDefineForClassFields) => {
      expect(run('vectors', [], { useDefineForClassFields })).toEqual({
        agreeing: [60, 60, 60, 60],
        generates: true,
      });
    },
  );

  it.each([
    ['author-first', true],
    ['book-first', false],
  ])('loads DTO files that import each other, minified: %s', (script, useDefineForClassFields) => {
    expect(run(script, [], { useDefineForClassFields, minify: true })).toEqual({
      name: 'Ada',
      books: [{ title: 'Notes', author: { name: 'Bo' } }],
    });
  });

  it("collects a released scope's classes, and classes that long-lived caches have met", () => {
    expect(run('collected', ['--expose-gc'])).toEqual({
      whileHeld: [true, true],
      afterRelease: [false, false],
      cached: [false, false, false],
    });
  });

  it('checks deep, huge and very faulty bodies in a heap of 256 MB, with no code generation', () => {
    const counts = {
      sound: 0,
      deep: 1,
      deepData: 1,
      long: 1,
      faulty: 100,
      manyNames: 100,
      longName: 1,
      longNumber: 1,
    };
    expect(
      run('faulty-bodies', ['--max-old-space-size=256', '--disallow-code-generation-from-strings']),
    ).toEqual(
      Object.fromEntries(Object.entries(counts).map(([name, issues]) => [name, { issues, isBrief: true }])),
    );
  });

  it('refuses past each limit, and matches 200,000 items, in a heap of 256 MB', () => {
    const outcomes = {
      maxDepth: 'refused',
      maxItems: 'refused',
      maxComparisons: 'refused',
      kept: 199_999,
      added: 1,
    };
    expect(run('small-heap', ['--max-old-space-size=256'])).toEqual({
      compiled: outcomes,
      interpreted: outcomes,
    });
  });
});
