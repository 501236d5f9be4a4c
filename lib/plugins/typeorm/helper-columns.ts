import { getOrCreate } from '../../reflection/caches.js';
import type { Fields } from '../../reflection/classes.js';
import { nestedRecord } from '../../reflection/values.js';
import { askForHiddenMembers, guardHiddenMembers, losesHiddenMembers } from './hidden-members.js';
import { guardLoadedLinks, noteLink } from './loaded-links.js';
import {
  type Column,
  dataSourceOf,
  foreignKeyOf,
  referencedPath,
  type Relation,
  slotOf,
} from './metadata.js';
import { registerColumn, virtualColumn } from './private-parts.js';

// Find options cannot fetch a foreign key without a join below the top entity, nor run code on the rows of just their
// own query. A virtual column can do both. These are in no table, and in no query that does not name them.

type Hydrate = (entity: object, value: unknown) => void;

type Member = Column | Relation;

const names = new WeakMap<Member, readonly string[]>();
const added = new WeakSet<Column>();

export function isHelperColumn(column: Column): boolean {
  return added.has(column);
}

/** The properties to select with a relation, whether or not it is `joined`. */
export function helpersOfRelation(relation: Relation, joined: boolean): readonly string[] {
  if (relation.isWithJoinColumn) return getOrCreate(names, relation, () => foreignKeyColumns(relation));
  if (relation.isManyToMany) {
    if (!losesHiddenMembers(relation)) return [];
    guardHiddenMembers(relation);
    return marker(relation, (entity) => askForHiddenMembers(entity, relation));
  }
  if (joined || relation.isOneToMany) return [];
  // The other side has the key, and the constructor's initial value here would unlink it.
  return unsetting(relation, slotOf(relation));
}

/** The properties to select so that a constructor's initial value is dropped, where `save` would store it. */
export function unsetting(member: Member, name: string): readonly string[] {
  return marker(member, (entity) => void (createOwner(entity, member)[name] = undefined));
}

function marker(member: Member, hydrate: Hydrate): readonly string[] {
  return getOrCreate(names, member, () => [addColumn(member, 0, () => '1', hydrate)]);
}

function foreignKeyColumns(relation: Relation): string[] {
  const { driver } = dataSourceOf(relation.entityMetadata);
  const columns = foreignKeyOf(relation);
  const paths = columns.map(referencedPath);
  const { primaryColumns } = relation.inverseEntityMetadata;
  const isPrimaryKey = primaryColumns.every(({ propertyPath }) => paths.includes(propertyPath));
  guardLoadedLinks(relation);

  // The columns of one row are hydrated in order, with nothing in between.
  const values: unknown[] = [];
  const hydrate = (entity: object): void => {
    const key = values.includes(null)
      ? null
      : Object.fromEntries(paths.map((path, at) => [path, values[at]]));
    // Without its primary key, a cascading save would take the placeholder for a new entity.
    const placeholder = key && (isPrimaryKey ? nestedRecord(paths, values) : undefined);
    noteLink(createOwner(entity, relation), relation, { key, placeholder });
  };
  return columns.map((column, index) => {
    const query = (alias: string): string => `${alias}.${driver.escape(column.databaseName)}`;
    return addColumn(relation, index, query, (entity, value) => {
      values[index] =
        value === null ? null : driver.prepareHydratedValue(value, column.referencedColumn as Column);
      if (index === columns.length - 1) hydrate(entity);
    });
  });
}

export function createOwner(entity: object, { embeddedMetadata }: Member): Fields {
  let owner = entity as Fields;
  for (const embedded of embeddedMetadata?.embeddedMetadataTree ?? [])
    owner = (owner[embedded.propertyName] ??= embedded.create()) as Fields;
  return owner;
}

function addColumn(member: Member, index: number, query: Column['query'], hydrate: Hydrate): string {
  const column = virtualColumn(member, `__${member.propertyName}_${index}`, query, hydrate);
  added.add(column);
  for (const metadata of dataSourceOf(member.entityMetadata).entityMetadatas)
    if ([...metadata.columns, ...metadata.relations].includes(member)) registerColumn(metadata, column);
  return column.propertyName;
}
