import type { PropertyAccess } from '../../entity-model/orm-plugin.js';
import { classOf } from '../../reflection/classes.js';
import { isObject, toArray } from '../../reflection/values.js';
import type { Metadata, Prop } from './metadata.js';

// A polymorphic embeddable has the properties of several classes, and no class of its own.

/** Whether every object of the embeddable needs a value of the application's for a property that cannot be null. */
export function isDemandedOfAll({ name }: Prop, { polymorphs, discriminatorColumn }: Metadata): boolean {
  return (
    polymorphs === undefined ||
    (name !== discriminatorColumn && polymorphs.every(({ properties }) => name in properties))
  );
}

/** MikroORM leaves the discriminator to each constructor, and without it stores an object that it cannot load. */
export function discriminating({ targetMeta }: Prop): Pick<PropertyAccess, 'beforeSet' | 'beforeItems'> {
  const { polymorphs, discriminatorColumn } = targetMeta ?? {};
  if (polymorphs === undefined || discriminatorColumn === undefined) return {};
  const mark = (_owner: object, value: unknown): unknown => {
    for (const item of toArray(value).filter(isObject))
      item[discriminatorColumn] ??= polymorphs.find((it) => it.class === classOf(item))?.discriminatorValue;
    return value;
  };
  return { beforeSet: mark, beforeItems: mark };
}
