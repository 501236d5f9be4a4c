// Runs Prisma's command line, which it installs first. Prisma would download a schema engine from outside the package
// registry, at install time and at each run. `generate` needs none, so any executable stands in for it.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const folder = fileURLToPath(new URL('prisma-cli', import.meta.url));
const cli = `${folder}/node_modules/prisma/build/index.js`;

if (!existsSync(cli))
  execFileSync('npm', ['ci', '--ignore-scripts', '--loglevel=error', '--prefer-offline'], {
    cwd: folder,
    stdio: 'inherit',
  });
const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
if (process.argv.length > 2)
  execFileSync(process.execPath, [cli, ...process.argv.slice(2)], { env, stdio: 'inherit' });
