#!/usr/bin/env node
// The command that `prisma generate` runs. Prisma sends JSON-RPC requests as lines, and reads the answers from stderr.
import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { type GeneratorOptions, modelsFile } from './models-file.js';

const MANIFEST = { prettyName: 'nestjs-geda models', defaultOutput: './generated/geda' };

function generate(options: GeneratorOptions): null {
  const output = options.generator.output?.value as string;
  const file = join(output, 'models.ts');
  mkdirSync(output, { recursive: true });
  writeFileSync(file, modelsFile(options, output, runtimeFor(file)));
  return null;
}

/** Prisma 6 has `Decimal` in another module than 7. */
function runtimeFor(file: string): string {
  const former = '@prisma/client/runtime/library';
  try {
    return (createRequire(file).resolve(former), former);
  } catch {
    return '@prisma/client/runtime/client';
  }
}

function answer(line: string): object {
  const { id, method, params } = JSON.parse(line) as { id: number; method: string; params: GeneratorOptions };
  try {
    return { jsonrpc: '2.0', id, result: method === 'generate' ? generate(params) : { manifest: MANIFEST } };
  } catch (error) {
    const { message, stack } = error as Error;
    return { jsonrpc: '2.0', id, error: { code: -32_000, message, data: { stack } } };
  }
}

if (process.env.PRISMA_GENERATOR_INVOCATION === undefined) {
  console.error(
    'Name this command as the provider of a generator in schema.prisma, and run "prisma generate".',
  );
  process.exitCode = 1;
} else
  createInterface({ input: process.stdin }).on('line', (line) =>
    process.stderr.write(`${JSON.stringify(answer(line))}\n`),
  );
