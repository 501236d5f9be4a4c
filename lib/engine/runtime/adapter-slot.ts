import { mappingMessages } from '../../errors/mapping-messages.js';
import type { AdapterUse } from '../../plan/plan.js';
import { mistakeAt } from '../../plan/problems.js';
import { hasMethod } from '../../reflection/values.js';
import type { Call } from './call.js';

const REMEDIES: Readonly<Record<string, string>> = {
  convertToDto: ', or mark the field writeOnly',
  convertToEntity: ', or mark the field readOnly',
};

export function missingMethod(use: AdapterUse, method: string): Error {
  return mistakeAt(use.where, mappingMessages.missingMethod(use.role, method, REMEDIES[method]));
}

/** Finds a field's adapter once, and again only when the adapters change or a call brings its own. */
export class AdapterSlot<T extends object> {
  private adapter: T | undefined = undefined;
  private revision = NaN;

  /** Without `method`, the caller checks what the adapter can do. */
  constructor(
    private readonly use: AdapterUse,
    private readonly method?: keyof T & string,
  ) {}

  get(call: Call): T {
    const cached = call.options?.adapters == null && this.revision === call.environment.adaptersRevision();
    return cached ? (this.adapter as T) : this.find(call);
  }

  private find({ environment, options }: Call): T {
    const own = options?.adapters ?? undefined;
    const adapter = environment.findAdapter(this.use, own) as T;
    if (this.method !== undefined && !hasMethod(adapter, this.method))
      throw missingMethod(this.use, this.method);
    if (own === undefined) [this.adapter, this.revision] = [adapter, environment.adaptersRevision()];
    return adapter;
  }
}
