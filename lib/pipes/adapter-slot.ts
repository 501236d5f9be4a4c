import { mistakes } from '../errors/mistakes.js';
import type { AdapterUse } from '../plan/plan.js';
import { mistakeAt } from '../plan/problems.js';
import type { Fields } from '../reflection/classes.js';
import type { Run } from './run.js';

const REMEDIES: Readonly<Record<string, string>> = {
  convertToDto: ', or mark the field writeOnly',
  convertToEntity: ', or mark the field readOnly',
};

export function hasMethod(adapter: object, method: string): boolean {
  return typeof (adapter as Fields)[method] === 'function';
}

export function missingMethod(use: AdapterUse, method: string): Error {
  return mistakeAt(use.where, mistakes.missingMethod(use.role, method, REMEDIES[method]));
}

/** Finds a step's adapter once, and again only when the adapters change or a call brings its own. */
export class AdapterSlot<T extends object> {
  private adapter: T | undefined = undefined;
  private revision = NaN;

  /** Without `method`, the caller checks what the adapter can do. */
  constructor(
    private readonly use: AdapterUse,
    private readonly method?: keyof T & string,
  ) {}

  get(run: Run): T {
    const cached = run.options?.adapters == null && this.revision === run.environment.adaptersRevision();
    return cached ? (this.adapter as T) : this.find(run);
  }

  private find({ environment, options }: Run): T {
    const own = options?.adapters ?? undefined;
    const adapter = environment.findAdapter(this.use, own) as T;
    if (this.method !== undefined && !hasMethod(adapter, this.method))
      throw missingMethod(this.use, this.method);
    if (own === undefined) [this.adapter, this.revision] = [adapter, environment.adaptersRevision()];
    return adapter;
  }
}
