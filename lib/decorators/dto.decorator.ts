import { ensureMetadata } from '../mapping/class-metadata.js';
import { withOptions } from '../mapping/mapping.js';
import type { DtoOptions } from '../mapping/options.js';
import type { Class, ClassRef } from '../reflection/classes.js';

/** Marks a DTO class. It takes the options, or just the entity to bind to: a class, a thunk or a bean key. */
export function Dto(entityOrOptions: ClassRef | string | DtoOptions = {}): ClassDecorator {
  let options = entityOrOptions as DtoOptions;
  if (typeof entityOrOptions === 'string') options = { entityKey: entityOrOptions };
  if (typeof entityOrOptions === 'function') options = { entity: entityOrOptions };
  return (target) => {
    const metadata = ensureMetadata(target as unknown as Class);
    metadata.mapping = withOptions(metadata.mapping, options);
  };
}
