import { suggest } from './suggest.js';

/** The wording of what an ORM's own load and save would get wrong. `save` is such as "TypeORM's save". */
export const saveWarnings = {
  noCascade: (save: string, relation: string, lost: string, option: string): string =>
    `${save} does not store ${lost} through ${relation}. Add ${option} to that relation, or mark the field readOnly.`,
  losesNewLinks: (save: string, relation: string): string =>
    `${save} does not link a new row through ${relation}, since the relation is lazy and has a column beside it. ` +
    'Remove one of the two, or save the new row first.',
  notStored: (save: string, property: string, when: string): string =>
    `${save} does not store ${property}${when}. Map a property that is stored, or mark the field readOnly.`,
  relationId: (save: string, property: string, relation: string): string =>
    `${save} does not store ${property}. Use @DtoReference('${relation}'), or mark the field readOnly.`,
  alwaysRewritten: (save: string, column: string): string =>
    `${save} updates the row whenever ${column} was loaded, even if nothing changed, since it has select: false. ` +
    'Remove that option, or mark the field writeOnly.',
  keepsOrphans: (save: string, relation: string): string =>
    `${save} leaves the rows that a write removes from ${relation} linked. Set orphanedRowAction to 'delete' or ` +
    "'nullify', or use removeMissing: false.",
  idsDelete: (save: string, entity: string): string =>
    `${save} deletes each ${entity} that this list of ids leaves out. Use @DtoCollection if that is meant, or ` +
    'mark the field readOnly and write the link from the other side.',
  cannotUnlink: (entity: string): string =>
    `a write that leaves out a stored ${entity} is refused, since its foreign key cannot be null. Tell the ORM to ` +
    'delete orphans, or mark the field readOnly and write the link from the other side.',
  takesOverRow: (save: string, entity: string, field: string): string =>
    `a body can name the key of any ${entity} in ${field}, and ${save} then overwrites that row. Mark the key ` +
    "readOnly, match by it with onUnknownKey: 'reject', or check that a new key is free before saving.",
  loadedTwice: (save: string, entity: string): string =>
    `one ${entity} may be loaded in two places, and ${save} stores only the first copy. Mark the field readOnly and ` +
    `write ${entity} by itself, or take the cascade off the other relations to it.`,
  sameLink: (other: string, relation: string): string =>
    `${other} decides which row ${relation} links to, so one of the two writes would be lost. Mark this field readOnly.`,
  widened: (collections: readonly string[]): string =>
    `its code may read anything, so findOptionsFor also joins ${collections.join(', ')}, which multiplies the rows. ` +
    'List the paths that it reads under needs.',
  unknownNeed: (entity: string, name: string, known: Iterable<string>): string =>
    `needs names "${name}", which ${entity} does not store.${suggest(name, known)} Its paths start at the DTO's own entity.`,
};
