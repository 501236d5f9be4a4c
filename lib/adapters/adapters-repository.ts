import { usageErrors } from '../errors/usage-messages.js';
import { describe, isMap, isObject } from '../reflection/values.js';

/** Adapters by key, in any of the forms that a call accepts. */
export type Adapters = Readonly<Record<string, object>> | ReadonlyMap<string, object> | AdaptersRepository;

/** Holds converters, retrievers and matchers under the keys that mappings name. */
export class AdaptersRepository {
  /** @internal */
  cacheRevision = 0;
  private readonly adapters = new Map<string, object>();

  constructor(adapters?: Adapters) {
    for (const [key, adapter] of listAdapters(adapters)) this.registerAdapter(key, adapter);
  }

  /** Refuses a key that another adapter holds. */
  registerAdapter(key: string, adapter: object): void {
    if ((this.adapters.get(key) ?? adapter) !== adapter) {
      throw usageErrors.keyTaken(
        'adapter',
        key,
        'Choose another key, or replace it with registerAdapterForced().',
      );
    }
    this.registerAdapterForced(key, adapter);
  }

  /** Replaces whatever holds the key. */
  registerAdapterForced(key: string, adapter: object): void {
    if (!isObject(adapter) && typeof adapter !== 'function') {
      throw usageErrors.badRegistration('adapter', key, describe(adapter));
    }
    this.adapters.set(key, adapter);
    this.cacheRevision++;
  }

  removeAdapter(key: string): void {
    this.adapters.delete(key);
    this.cacheRevision++;
  }

  getByKey(key: string): object | undefined {
    return this.adapters.get(key);
  }

  /** A copy of all adapters, by key. */
  getAll(): Map<string, object> {
    return new Map(this.adapters);
  }
}

export function isRepository(adapters: Adapters | undefined): adapters is AdaptersRepository {
  return typeof (adapters as Partial<AdaptersRepository> | undefined)?.getByKey === 'function';
}

export function findAdapter(adapters: Adapters | undefined, key: string): object | undefined {
  if (adapters === undefined) return undefined;
  if (isRepository(adapters)) return adapters.getByKey(key);
  if (isMap(adapters)) return adapters.get(key) as object | undefined;
  return Object.hasOwn(adapters, key) ? (adapters as Record<string, object>)[key] : undefined;
}

export function listAdapters(adapters: Adapters | undefined): [string, object][] {
  if (isRepository(adapters)) return [...adapters.getAll()];
  return (isMap(adapters) ? [...adapters] : Object.entries(adapters ?? {})) as [string, object][];
}
