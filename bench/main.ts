// `--check` only checks that the contestants agree. Any other argument picks races by a part of their title.
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { chart, formatRatio } from './chart.js';
import { listRoute } from './http.js';
import { races } from './races.js';
import { heapGrowth, scaling } from './scaling.js';
import { checkAgreement, time, type Timing } from './timing.js';
import { warmUp } from './warm-up.js';
import { writeBack } from './write-back.js';

function printTable([head, ...rows]: string[][]): void {
  console.log(
    `\n${[head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`,
  );
}

const [filter] = process.argv.slice(2) as (string | undefined)[];
if (filter !== '--check') await warmUp();
for (const race of races) await checkAgreement(race);
console.log(`The outputs agree. Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);

const results = new Map<string, Timing[]>();
for (const race of races.filter(({ title }) => title.includes(filter ?? ''))) {
  const timings = await time(race);
  const rows = timings.map(({ name, nanoseconds, ratio }) => [
    name,
    `${Math.round(nanoseconds).toLocaleString('en')} ns`,
    formatRatio(ratio),
  ]);
  printTable([[race.title, 'Time', 'Ratio'], ...rows]);
  if (timings[0].name === 'hand-written') results.set(race.title, timings);
}

if (filter === undefined) {
  writeFileSync('docs/performance.svg', chart(results));
  printTable(writeBack());
  printTable(scaling());
  console.log(`\n${heapGrowth()}`);
  printTable(await listRoute());
}
