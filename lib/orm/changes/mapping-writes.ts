import { RelationSet } from '../../entity-model/relation-set.js';
import type { MappedField } from '../select/mapped-fields.js';

/** What a mapping does to the relations that it writes, at any depth. */
export interface MappingWrites {
  /** Those whose related rows it changes and makes. */
  readonly edited: RelationSet;
  /** Those that it only points at rows. */
  readonly linked: RelationSet;
}

export function writesOf(fields: readonly MappedField[]): MappingWrites {
  const writes = { edited: new RelationSet(), linked: new RelationSet() };
  for (const { field, properties, end } of fields.filter(({ isWritten }) => isWritten)) {
    const onlyLinks = field.kind === 'reference' || field.kind === 'parent';
    for (const property of properties)
      if (property.kind === 'relation')
        (onlyLinks && property === end ? writes.linked : writes.edited).add(property);
  }
  return writes;
}
