import { ormErrors } from '../../errors/orm-messages.js';

// All that the plug-in uses of Prisma beyond its documented API. docs/architecture.md gives the reasons.

export interface Limits {
  readonly maxWait?: number;
  readonly timeout?: number;
}

interface Settings {
  readonly adapter?: {
    /** The adapter puts this `schema` before each table's name. */
    readonly options?: { readonly schema?: string };
    /** The options of the pool of `pg`, or the pool itself. MariaDB's adapter shows neither. */
    readonly config?: object;
    readonly externalPool?: { readonly options?: object } | null;
  };
  readonly transactionOptions?: Limits;
}

/** What a client was made with. It throws for a version that keeps that elsewhere. */
export function settingsOf(client: object): Settings {
  const { _engineConfig: settings } = client as { _engineConfig?: Settings };
  if (settings === undefined) throw ormErrors.unsupportedVersion('Prisma', 'the settings of its client');
  return settings;
}

/** A value as Prisma's protocol has it, which the client passes on without looking into it. */
export function tagged($type: 'Enum' | 'Json', value: string): object {
  return { toJSON: () => ({ $type, value }) };
}
