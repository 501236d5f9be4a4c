import { DtoSupport } from 'nestjs-geda';
import { toOrderDto } from './hand-written.js';
import { compiled } from './libraries.js';
import { LineDto, lineNumber, OrderDto, orderNumber } from './model.js';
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
function measure(prepare: () => () => unknown, heap: () => number): Sample {
  const runs = Array.from({ length: 5 }, () => {
    held.length = 0;
    const work = prepare();
    const before = liveBytes();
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

/** Every item changes, in reverse order, and a tenth are replaced. Memory is the heap's growth, garbage included. */
function collectionSync(size: number): string[] {
  const prepare = (): (() => unknown) => {
    const order = orderNumber(1, size);
    const lines = order.lines.map(({ id }) => ({ id: id % 10 === 0 ? -id : id, quantity: 99 })).reverse();
    return () => compiled.assembleEntity({ lines }, order, { dtoClass: OrderDto });
  };
  return row(
    `Collection sync, ${size.toLocaleString('en')} items`,
    size,
    measure(prepare, () => process.memoryUsage().heapUsed),
  );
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
    ...[1e4, 1e5, 1e6].map(collectionSync),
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
