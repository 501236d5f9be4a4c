import assert from 'node:assert/strict';
import { Bench } from 'tinybench';

/** Does the work once. `turn` counts up, and picks the input. */
export type Work = (turn: number) => unknown;

/** The first contestant is the baseline. Each prepares its own work, since some work changes its inputs. */
export interface Race {
  readonly title: string;
  readonly contestants: Readonly<Record<string, () => Work>>;
  /** What has to agree, where that is not the result itself. */
  readonly outcome?: (result: unknown) => unknown;
}

export interface Timing {
  readonly name: string;
  readonly nanoseconds: number;
  /** Against the race's first contestant: the median of the rounds' ratios. */
  readonly ratio: number;
}

const CHECKED_TURNS = 32;
const ROUNDS = 15;
const ROUND_MILLISECONDS = 100;
const BATCH_MILLISECONDS = 2;

/** Results are stored, so that the optimiser cannot drop the work. */
const kept = new Array<unknown>(32).fill(null);

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

export async function checkAgreement({
  title,
  contestants,
  outcome = (result) => result,
}: Race): Promise<void> {
  let expected: string[] | undefined;
  for (const [name, prepare] of Object.entries(contestants)) {
    const work = prepare();
    const outputs: string[] = [];
    for (let turn = 0; turn < 2 * CHECKED_TURNS; turn++)
      outputs.push(JSON.stringify(outcome(await work(turn))));
    // The first turns bring inputs that contestants share into the same state.
    outputs.splice(0, CHECKED_TURNS);
    assert.deepEqual(outputs, (expected ??= outputs), `${name} disagrees on: ${title}`);
  }
}

/** Each contestant gets a loop of its own, since a shared one would add the same slow call to all and flatter the ratios. */
function loopOf(label: string, work: Work): (count: number) => unknown {
  const waits = work(0) instanceof Promise;
  const source = `// ${label}
    let turn = 0;
    return ${waits ? 'async' : ''} (count) => {
      for (const end = turn + count; turn < end; turn++) kept[turn & 31] = ${waits ? 'await' : ''} work(turn);
      turn &= 0xffff;
    };`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  return (new Function('work', 'kept', source) as (...args: unknown[]) => (count: number) => unknown)(
    work,
    kept,
  );
}

async function batchSize(loop: (count: number) => unknown): Promise<number> {
  let count = 1;
  for (const end = performance.now() + 300; performance.now() < end;) {
    const start = performance.now();
    await loop(count);
    if (performance.now() - start < BATCH_MILLISECONDS) count *= 2;
  }
  return count;
}

/** The contestants take turns in short rounds, so that a slow spell of the machine hits them all. */
export async function time({ title, contestants }: Race): Promise<Timing[]> {
  const entries = [];
  for (const [name, prepare] of Object.entries(contestants)) {
    const loop = loopOf(`${title}: ${name}`, prepare());
    entries.push({ name, loop, count: await batchSize(loop), rounds: [] as number[] });
  }
  for (let round = 0; round < ROUNDS; round++) {
    for (const { name, loop, count, rounds } of entries) {
      const bench = new Bench({ time: ROUND_MILLISECONDS, iterations: 5, warmup: false, throws: true });
      const [{ result }] = await bench.add(name, () => loop(count)).run();
      assert.ok(result.state === 'completed');
      rounds.push((result.latency.p50 * 1e6) / count);
    }
  }
  return timingsOf(entries);
}

/** For calls that take milliseconds, a round is one call. The first half of the rounds only warms the code up. */
export async function timeCallByCall({ contestants }: Race, calls: number): Promise<Timing[]> {
  const entries = Object.entries(contestants).map(([name, prepare]) => ({
    name,
    work: prepare(),
    rounds: [] as number[],
  }));
  for (let turn = 0; turn < 2 * calls; turn++) {
    for (const { work, rounds } of turn % 2 === 0 ? entries : entries.toReversed()) {
      const start = performance.now();
      await work(turn);
      if (turn >= calls) rounds.push((performance.now() - start) * 1e6);
    }
  }
  return timingsOf(entries);
}

function timingsOf(entries: readonly { name: string; rounds: number[] }[]): Timing[] {
  const baseline = entries[0].rounds;
  return entries.map(({ name, rounds }) => ({
    name,
    nanoseconds: median(rounds),
    ratio: median(rounds.map((nanoseconds, round) => nanoseconds / baseline[round])),
  }));
}
