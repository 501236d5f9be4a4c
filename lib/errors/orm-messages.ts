import { mistakes } from './mistakes.js';
import { NOT_STORED_BY_LINK } from './row-messages.js';
import { saveWarnings } from './save-warnings.js';
import { suggest } from './suggest.js';

/** The wording of mistakes in the use of an ORM plug-in. */
export const ormErrors = mistakes({
  noEntityClass: (): string =>
    "The ORM's retriever was not told which entity to fetch. Add entity: () => TheClass to the reference " +
    'or parent.',
  unmanagedClass: (entity: string, orm: string): string =>
    `${entity} is not an entity of ${orm}, so it cannot be fetched. Add it to the entities and initialise ` +
    'the ORM, or give the field a retriever of its own.',
  noSingleKey: (entity: string, parts: readonly string[]): string =>
    `${entity} has no primary key of one column. ` +
    (parts.length > 0 ? `Give its key as { ${parts.join(', ')} }, or name` : 'Name') +
    ' a unique column as the key.',
  badCurrentTransaction: (): string => 'currentTransaction must be a function, such as () => txHost.tx.',
  noSoftDeleteColumn: (name: string): string =>
    `softDelete names "${name}", but no entity has such a column that can be null.`,
  noTransaction: (): string =>
    "The ORM's method for transactions gave its callback none, so a write could be stored in part. Check what wraps or disables it.",
  unsupportedVersion: (orm: string, feature: string): string =>
    `This version of ${orm} lacks ${feature}, on which its plug-in relies. The manual's page on ORMs lists ` +
    'the versions that work.',
  notAColumn: (entity: string, property: string, known: Iterable<string>): string =>
    `${entity} has no column "${property}" to be fetched by.${suggest(property, known)} Name a unique ` +
    'column as the key, or give the field a retriever of its own.',
  notUnique: (entity: string, property: string): string =>
    `${entity}.${property} is used as a key, but two rows share a value. Make it unique.`,
  noPlugin: (where: string): string =>
    `${where}: DtoRepository needs one of the library's ORM plug-ins. Give GedaModule or DtoSupport an orm, such as typeOrm(dataSource).`,
  notAnEntity: (where: string, entity: string): string =>
    `${where}: the ORM has no entity ${entity} with a primary key. Add it to the ORM's entities, and initialise the ORM first.`,
  writesToView: (where: string, view: string): string =>
    `${where}: ${view} is a view, which has no rows of its own to write. Write through a DTO of the table behind it.`,
  viewWithoutKey: (view: string): string =>
    `The view ${view} has no key to find a row by. Use find({ where }), or declare a key for it.`,
  unknownCondition: (what: string, entity: string, name: string, known: Iterable<string>): string =>
    `${what} names "${name}", which is no column of ${entity}.${suggest(name, known)}`,
  badCondition: (what: string, name: string, found: string): string =>
    `${what} has ${found} for "${name}", where a plain value or null belongs. Leaving it out would match more rows.`,
  nestedFilter: (relation: string, column: string): string =>
    `rowFilter has an object for "${relation}". Name the column by its path, as in { '${relation}.${column}': value }.`,
  filterThroughList: (path: string): string =>
    `rowFilter names "${path}", but a path there can only follow an entity's own foreign keys.`,
  unknownOption: (option: string, known: readonly string[]): string =>
    `This call of DtoRepository has no option "${option}".${suggest(option, known)} It takes: ${known.join(', ')}.`,
  unfilledColumns: (dto: string, columns: readonly string[]): string =>
    `${dto}: a new row needs ${columns.join(' and ')}, which no field writes. Add a writable field, give the column a default, or set it in beforeSave.`,
  hookValue: (member: string, reason: string): string =>
    `beforeSave has set ${member}, which cannot be stored. ${reason}`,
  unknownNeed: saveWarnings.unknownNeed,
  createsOnlyInRepository: (): string =>
    "Only DtoRepository can store the row that onMissing: 'create' asks for.",
  createsByNoUniqueKey: (entity: string, key: readonly string[]): string =>
    `onMissing: 'create' needs a unique key of ${entity} that includes the column ${key.join(' and ')}, or two writes could make the row twice.`,
  createsIncompleteRow: (entity: string, lacking: readonly string[]): string =>
    `onMissing: 'create' cannot make a ${entity} from its key, since that also needs ${lacking.join(' and ')}. Give it a default, or a value in rowFilter.`,
  linksNewEntity: (member: string, entity: string): string =>
    `${member} was given a ${entity} that has no key. ${NOT_STORED_BY_LINK}`,
  incompleteKey: (entity: string, keys: readonly (readonly string[])[]): string =>
    `The key of ${entity} has to include ${keys.map((parts) => parts.join(' and ')).join(', or ')}. For other columns to be a key, declare them unique.`,
  unknownSet: (entity: string, name: string, known: Iterable<string>): string =>
    `set names "${name}", which is neither a column of ${entity} nor a relation whose foreign key it has.${suggest(name, known)}`,
  undefinedSet: (name: string): string =>
    `set has undefined for "${name}". Give a value, or null to clear it.`,
  notAList: (entity: string, path: string, known: Iterable<string>): string =>
    `"${path}" is no list of ${entity}.${suggest(path, known)} Name a to-many relation, such as 'tags', or one of join rows and their link, such as 'likes.user'.`,
  hasNoVersion: (where: string): string =>
    `${where}: delete was given a version, but neither a field nor the entity has one. Mark a field with version: true.`,
  whereAsKey: (): string =>
    'This call takes the key itself, such as 7 or { id, ownerId }. Only find takes { where }.',
  unfitFilter: (entity: string): string =>
    `rowFilter gives a value that the column of a new ${entity} cannot hold.`,
  treeEntity: (entity: string): string =>
    `${entity} is a TypeORM tree, whose rows only its own save can add, move or delete. Use DtoSupport and save for such a write.`,
  notATable: (found: string): string =>
    `entityOf takes one of Drizzle's tables or views, but got ${found}. If that is defined later, write @Dto(() => entityOf(table)).`,
  notADrizzleDatabase: (found: string): string =>
    `drizzleOrm takes what drizzle() returns for PostgreSQL, MySQL or SQLite, but got ${found}.`,
  keyNotReturned: (entity: string, column: string): string =>
    `MySQL does not tell the ${column} that it gives a new row of ${entity}. Make the key with $defaultFn or autoincrement.`,
  notPrismaModels: (found: string): string =>
    `prismaOrm takes the client and then "models", from the models.ts that the generator nestjs-geda-prisma writes, but got ${found}.`,
  notInPrismaClient: (model: string): string =>
    `The Prisma client has no model ${model}. Pass the client as the first argument of prismaOrm, and run prisma generate after changing the schema.`,
  unknownDto: (where: string, key: string): string =>
    `${where}: findOptionsFor cannot tell which DTO the bean key "${key}" names. Pass a registry whose bean ` +
    'factory knows it, such as { registry: support.getRegistry() }.',
});

/** Why Drizzle may know no relation of some name. */
export const drizzleHints = {
  noSchema: (): string =>
    'The database was made without a schema, so it knows no relations. Pass one, as in drizzle(client, { schema }).',
  noWayBack: (name: string, target: string): string =>
    `Drizzle cannot tell the columns of the relation "${name}", since no single one() with fields leads back from ${target}. Declare that in the relations() of ${target}, with the same relationName if there are several.`,
  noRelation: (): string =>
    'A relation has to be declared by relations(), and be in the schema that drizzle() gets.',
};
