import type { Revised } from '../../adapters/revision.js';
import type { Describer } from '../../entity-model/entity-model.js';
import {
  DATABASE_OF,
  type OrmPlugin,
  type OrmPluginOptions,
  type StoringPlugin,
} from '../../entity-model/orm-plugin.js';
import { ormErrors } from '../../errors/orm-messages.js';
import { usageErrors } from '../../errors/usage-messages.js';
import { OrmRetriever, type RowFinder } from '../fetch/orm-retriever.js';
import type { Connection } from './connection.js';
import { TransactionRunner } from './transaction-runner.js';

/** All that an ORM's own folder has to supply. */
export interface PluginParts<Handle> {
  readonly describer: Describer;
  readonly connection: Connection<Handle>;
  /** Changes when the ORM learns its entities, so that the plans that were made before are dropped. */
  readonly revision?: () => number;
}

const OPTIONS = ['currentTransaction', 'poolSize'];

export function createPlugin<Handle>(
  options: OrmPluginOptions<Handle>,
  { describer, connection, revision }: PluginParts<Handle>,
): OrmPlugin & Revised & StoringPlugin {
  const { currentTransaction = () => undefined, poolSize } = options;
  const unknown = Object.keys(options).find((name) => !OPTIONS.includes(name));
  if (unknown !== undefined) throw usageErrors.unknownName('plug-in option', unknown, OPTIONS);
  if (typeof currentTransaction !== 'function') throw ormErrors.badCurrentTransaction();
  if (poolSize !== undefined && !(poolSize >= 1))
    throw usageErrors.badOption('poolSize', 'at least 1', String(poolSize));
  const transactions = new TransactionRunner(connection, currentTransaction, poolSize);
  const finder: RowFinder = {
    ...connection.finder(connection.usual()),
    find: (...args) => transactions.finder().find(...args),
  };
  return {
    retriever: new OrmRetriever(finder),
    propertiesOf: (entityClass) => describer.propertiesOf(entityClass),
    [DATABASE_OF]: () => transactions,
    get cacheRevision() {
      return revision?.() ?? 0;
    },
  };
}
