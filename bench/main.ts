// `--check` only checks that the contestants agree. Any other argument is a pattern for the titles of the races to run.
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { albumRace } from './album.js';
import { realCalls } from './real-calls/races.js';
import { checkingRace } from './checking.js';
import { chart, formatRatio } from './chart.js';
import { listRoute } from './http.js';
import { races } from './races.js';
import { heapGrowth, scaling } from './scaling.js';
import { printTable } from './table.js';
import { checkAgreement, type Race, time, type Timing } from './timing.js';
import { warmUp } from './warm-up.js';
import { writeBack } from './write-back.js';

const [filter] = process.argv.slice(2) as (string | undefined)[];
const real = await realCalls();
const others = [await checkingRace(), albumRace, ...races];
const all = [...real, ...others];
if (filter !== '--check') await warmUp();
for (const race of all) await checkAgreement(race);
console.log(`The outputs agree. Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);

const formatTime = ({ nanoseconds }: Timing): string => `${Math.round(nanoseconds).toLocaleString('en')} ns`;
const chosen = ({ title }: Race): boolean => new RegExp(filter ?? '').test(title);

const realRows = [['Call', 'Hand-written', 'nestjs-geda', 'Ratio']];
for (const race of real.filter(chosen)) {
  const [handWritten, library] = await time(race);
  realRows.push([race.title, formatTime(handWritten), formatTime(library), formatRatio(library.ratio)]);
}
if (realRows.length > 1) printTable(realRows);

const results = new Map<string, Timing[]>();
for (const race of others.filter(chosen)) {
  const timings = await time(race);
  const rows = timings.map((timing) => [timing.name, formatTime(timing), formatRatio(timing.ratio)]);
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
