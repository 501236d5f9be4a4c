import type { DecimalClass } from '../../adapters/decimals.js';

// The part of Prisma's description of a schema that the generator writes into `models.ts`. That file may have been
// written by an earlier release, so nothing here changes its meaning.

/** The key under which `models` has its `Datamodel`. */
export const DATAMODEL = 'nestjs-geda.prisma-datamodel';

export interface Datamodel {
  readonly provider: string;
  readonly models: readonly Model[];
  readonly enums: readonly { readonly name: string; readonly values: readonly Named[] }[];
  readonly Decimal: DecimalClass;
}

export interface Named {
  readonly name: string;
  readonly dbName?: string | null;
}

export interface Model extends Named {
  readonly schema?: string | null;
  readonly isView?: boolean;
  readonly fields: readonly Field[];
  readonly primaryKey?: Index | null;
  readonly uniqueIndexes?: readonly Index[];
  readonly uniqueFields?: readonly (readonly string[])[];
}

interface Index {
  readonly name?: string | null;
  readonly fields: readonly string[];
}

export interface Field extends Named {
  readonly kind: 'scalar' | 'enum' | 'object' | 'unsupported';
  readonly type: string;
  readonly nativeType?: readonly [name: string, args: readonly string[]] | null;
  readonly isList?: boolean;
  readonly isRequired?: boolean;
  readonly isId?: boolean;
  readonly isUnique?: boolean;
  readonly isUpdatedAt?: boolean;
  readonly hasDefaultValue?: boolean;
  readonly default?: unknown;
  readonly relationName?: string;
  readonly relationFromFields?: readonly string[];
  readonly relationToFields?: readonly string[];
}

/** The name of a model's property on the client. */
export function delegateName(model: string): string {
  return model.charAt(0).toLowerCase() + model.slice(1);
}
