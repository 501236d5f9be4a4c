import { DtoSupport } from 'nestjs-geda';
import { mergeOrder, toOrderDto } from './hand-written.js';
import { compiled } from './libraries.js';
import { LineDto, lineNumber, type Order, OrderDto, orderNumber } from './model.js';
import { median } from './timing.js';
import { otherMapping } from './warm-up.js';

function liveBytes(): number {
  gc?.();
  return process.memoryUsage().heapUsed;
}

interface Sample {
  readonly milliseconds: number;
  readonly bytes: number;
}

/** Holds what a piece of work made while the heap is measured. */
const held: unknown[] = [];

/** The medians of five runs, each on fresh input. */
function measure(prepare: () => () => unknown, heap: () => number, warmUp?: () => void): Sample {
  const runs = Array.from({ length: 5 }, () => {
    held.length = 0;
    const work = prepare();
    gc?.();
    // A full collection discards the optimised code for classes of which no object is left.
    warmUp?.();
    const before = process.memoryUsage().heapUsed;
    const start = performance.now();
    held.push(work, work());
    return { milliseconds: performance.now() - start, bytes: heap() - before };
  });
  held.length = 0;
  return {
    milliseconds: median(runs.map((run) => run.milliseconds)),
    bytes: median(runs.map((run) => run.bytes)),
  };
}

type Merge = (body: Partial<OrderDto>, order: Order) => unknown;

const byLibrary: Merge = (body, order) => compiled.assembleEntity(body, order, { dtoClass: OrderDto });

/** Every item changes, in reverse order, and a tenth are replaced. Memory is the heap's growth, garbage included. */
function collectionSync(title: string, merge: Merge, keyOf: (id: number) => unknown, size: number): string[] {
  const prepare = (count: number): (() => unknown) => {
    const order = orderNumber(1, count);
    const lines = order.lines
      .map(({ id }) => ({ id: keyOf(id % 10 === 0 ? -id : id), quantity: 99 }))
      .reverse();
    for (const line of order.lines) line.id = keyOf(line.id) as number;
    return () => merge({ lines: lines as LineDto[] }, order);
  };
  const warmUp = (): void => Array.from({ length: 100 }, () => prepare(200)).forEach((work) => work());
  const sample = measure(
    () => prepare(size),
    () => process.memoryUsage().heapUsed,
    warmUp,
  );
  return row(`${title}, ${size.toLocaleString('en')} items`, size, sample);
}

/** Verifies each class, and reads and writes with it once. Memory is what the caches keep. */
function startUp(count: number): string[] {
  const prepare = (): (() => unknown) => {
    const mappings = Array.from({ length: count / 2 }, (_, number) =>
      otherMapping(number, otherMapping(count + number)),
    );
    return () => {
      const support = new DtoSupport();
      for (const { Dto, sample } of mappings) {
        support.verify(Dto);
        support.assembleEntity(support.assembleDto(Dto, sample()), sample());
      }
      return support;
    };
  };
  return row(`Start-up, ${count} DTO classes`, count, measure(prepare, liveBytes));
}

function row(title: string, units: number, { milliseconds, bytes }: Sample): string[] {
  return [
    title,
    `${milliseconds.toFixed(1)} ms`,
    `${((milliseconds * 1000) / units).toFixed(2)} µs`,
    `${Math.round(bytes / units)} B`,
  ];
}

export function scaling(): string[][] {
  return [
    ['Work', 'Time', 'Time for each', 'Memory for each'],
    ...[2e4, 2e5, 1e6].map((size) => collectionSync('Sync by ascending ids', byLibrary, Number, size)),
    ...[2e4, 2e5].map((size) => collectionSync('Sync by texts', byLibrary, (id) => `line-${id}`, size)),
    ...[2e4, 2e5].map((size) => collectionSync('The same by hand', mergeOrder, (id) => `line-${id}`, size)),
    ...[50, 500].map(startUp),
  ];
}

/** The live heap after one million, and after ten million, transfers. */
export function heapGrowth(): string {
  const [order, line] = [orderNumber(1), lineNumber(1)];
  const body = toOrderDto(order);
  const after = (transfers: number): string => {
    for (let turn = 0; turn < transfers / 4; turn++) {
      body.id = turn;
      compiled.assembleEntity(compiled.assembleDto(LineDto, line), line);
      compiled.assembleDto(OrderDto, compiled.assembleEntity(body, order));
    }
    return `${(liveBytes() / 2 ** 20).toFixed(2)} MB`;
  };
  return `The live heap is ${after(1e6)} after one million transfers, and ${after(9e6)} after ten million.`;
}
