import type { EntityRetriever } from '../adapters/adapter.interfaces.js';
import type { Revised } from '../adapters/revision.js';
import { usageErrors } from '../errors/usage-messages.js';
import type { Class } from '../reflection/classes.js';
import { describe, toArray } from '../reflection/values.js';
import { modelOf } from './entity-model.js';
import {
  BY_PROPERTY,
  DATABASE_OF,
  type OrmPlugin,
  type PropertyRetriever,
  type StoringPlugin,
} from './orm-plugin.js';

/** Makes one plug-in of any number. An entity goes to the first that manages its class. */
export function combinePlugins(given: OrmPlugin | readonly OrmPlugin[] | undefined): OrmPlugin | undefined {
  const plugins = toArray(given ?? undefined);
  for (const plugin of plugins) {
    if (typeof plugin?.propertiesOf !== 'function') throw usageErrors.notAPlugin(describe(plugin));
  }
  return plugins.length > 1 ? new CombinedPlugins(plugins) : plugins[0];
}

class CombinedPlugins implements OrmPlugin, Revised, StoringPlugin {
  readonly retriever: EntityRetriever & PropertyRetriever = {
    retrieveByPrimaryKey: (entityInterface, entityClass, ...rest) =>
      this.ownerOf(entityClass).retriever.retrieveByPrimaryKey(entityInterface, entityClass, ...rest),
    [BY_PROPERTY]: (entityClass, paths) => {
      const retriever: EntityRetriever & PropertyRetriever = this.ownerOf(entityClass).retriever;
      return retriever[BY_PROPERTY]?.(entityClass, paths) ?? retriever;
    },
  };

  constructor(private readonly plugins: readonly OrmPlugin[]) {}

  get cacheRevision(): number {
    let sum = 0;
    for (const plugin of this.plugins) sum += (plugin as Revised).cacheRevision ?? 0;
    return sum;
  }

  propertiesOf(entityClass: Class): ReturnType<OrmPlugin['propertiesOf']> {
    return this.ownerOf(entityClass).propertiesOf(entityClass);
  }

  [DATABASE_OF](entityClass: Class): object | undefined {
    return (this.ownerOf(entityClass) as StoringPlugin)[DATABASE_OF]?.(entityClass);
  }

  /** A plug-in also describes the subclasses of its entities, which may be another plug-in's own. */
  private ownerOf(type: Class | undefined): OrmPlugin {
    const knowing = this.plugins.filter((plugin) => type && plugin.propertiesOf(type));
    const exact = knowing.find((plugin) => (modelOf(plugin, type)?.classes[0] ?? type) === type);
    return exact ?? knowing.at(0) ?? this.plugins[0];
  }
}
