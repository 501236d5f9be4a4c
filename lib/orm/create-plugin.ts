import type { Revised } from '../adapters/revision.js';
import type { Describer } from '../entity-model/entity-model.js';
import type { OrmPlugin, OrmPluginOptions } from '../entity-model/orm-plugin.js';
import { ormErrors } from '../errors/orm-messages.js';
import { usageErrors } from '../errors/usage-messages.js';
import { OrmRetriever, type RowFinder } from './orm-retriever.js';

/** All that an ORM's own folder has to supply. */
export interface PluginParts<Transaction> {
  readonly describer: Describer;
  readonly finder: (transaction: () => Transaction | null | undefined) => RowFinder;
  /** Changes when the ORM learns its entities, so that the plans that were made before are dropped. */
  readonly revision?: () => number;
}

const OPTIONS = ['currentTransaction'];

export function createPlugin<Transaction>(
  options: OrmPluginOptions<Transaction>,
  { describer, finder, revision }: PluginParts<Transaction>,
): OrmPlugin & Revised {
  const { currentTransaction = () => undefined } = options;
  const unknown = Object.keys(options).find((name) => !OPTIONS.includes(name));
  if (unknown !== undefined) throw usageErrors.unknownName('plug-in option', unknown, OPTIONS);
  if (typeof currentTransaction !== 'function') throw ormErrors.badCurrentTransaction();
  return {
    retriever: new OrmRetriever(finder(currentTransaction)),
    propertiesOf: (entityClass) => describer.propertiesOf(entityClass),
    get cacheRevision() {
      return revision?.() ?? 0;
    },
  };
}
