import { getOrCreate } from '../../reflection/caches.js';
import { isThenable } from '../../reflection/values.js';
import type { DtoSupport } from '../../support/dto-support.js';
import { INTERCEPTOR } from '../tokens.js';
import { Declaration } from './declaration.js';
import { bind } from './interceptor-binding.js';
import { MethodTransfer, SKIPPED } from './method-transfer.js';
import { convertStream, isStream } from './streams.js';
import type { TransferableMethod } from './transferable-method.js';

/** Runs the `@Transferable` methods of one application. */
export class TransferInterceptor {
  /** @internal */
  readonly brand: typeof INTERCEPTOR = INTERCEPTOR;
  private readonly transfers = new WeakMap<TransferableMethod, MethodTransfer[]>();

  constructor(private readonly support: DtoSupport) {}

  /** Makes the methods work on an instance that Nest did not construct, and returns it. */
  bind<T extends object>(instance: T): T {
    bind(instance, this);
    return instance;
  }

  /** @internal */
  intercept(method: TransferableMethod, instance: unknown, args: unknown[]): unknown {
    const transfers = this.transfers.get(method) ?? this.prepare(method);
    if (method.async) return interceptAsync(transfers, method, instance, args);
    const shortcut = transfers.length === 1 && transfers[0].onlyReturns ? transfers[0].outbound : undefined;
    if (shortcut === undefined)
      for (const transfer of transfers) if (transfer.before(args, false) === SKIPPED) return null;
    const result = method.body.apply(instance, args);
    // Telling lists, promises and streams apart costs as much as a small transfer, so a known class skips that.
    if (shortcut !== undefined && (result as object | undefined)?.constructor === shortcut.familiar) {
      return shortcut.convertObject(result, false);
    }
    if (isThenable(result) || isStream(result)) return convertLater(transfers, result, args);
    let converted = result;
    for (const transfer of transfers) converted = transfer.after(converted, args, false);
    return converted;
  }

  private prepare(method: TransferableMethod): MethodTransfer[] {
    return getOrCreate(this.transfers, method, () =>
      method.declarations.map(
        (options) => new MethodTransfer(new Declaration(method, options, this.support), this.support),
      ),
    );
  }
}

async function interceptAsync(
  transfers: readonly MethodTransfer[],
  method: TransferableMethod,
  instance: unknown,
  args: unknown[],
): Promise<unknown> {
  for (const transfer of transfers)
    if (transfer.hasBefore && (await transfer.before(args, true)) === SKIPPED) return null;
  return convertLater(transfers, method.body.apply(instance, args), args);
}

function convertLater(transfers: readonly MethodTransfer[], result: unknown, args: unknown[]): unknown {
  const active = transfers.filter(({ hasAfter }) => hasAfter);
  if (active.length === 0) return result;
  const finish = (value: unknown): unknown => {
    if (!isStream(value)) return convert(active, value, args);
    const own = active.map((transfer) => transfer.forStream());
    return convertStream(value, (item) => convert(own, item, undefined));
  };
  return isThenable(result) ? Promise.resolve(result).then(finish) : finish(result);
}

async function convert(
  transfers: readonly MethodTransfer[],
  arrived: unknown,
  args: unknown[] | undefined,
): Promise<unknown> {
  let value = arrived;
  for (const transfer of transfers) value = await transfer.after(value, args, true);
  return value;
}
