import { MappingError, TransferError } from './geda.error.js';
import { suggest } from './suggest.js';

/** The wording of mistakes in the use of an ORM plug-in. */
export const ormErrors = {
  noEntityClass: (): MappingError =>
    new MappingError(
      "The ORM's retriever was not told which entity to fetch. Add entity: () => TheClass to the reference " +
        'or parent.',
    ),
  unmanagedClass: (entity: string, orm: string): MappingError =>
    new MappingError(
      `${entity} is not an entity of ${orm}, so it cannot be fetched. Add it to the entities and initialise ` +
        'the ORM, or give the field a retriever of its own.',
    ),
  noSingleKey: (entity: string, parts: readonly string[]): MappingError =>
    new MappingError(
      `${entity} has no primary key of one column. ` +
        (parts.length > 0 ? `Give its key as { ${parts.join(', ')} }, or name` : 'Name') +
        ' a unique column as the key.',
    ),
  unfitKey: (cause: unknown): TransferError =>
    new TransferError('INVALID_VALUE', 'A key does not fit the type of its column.', { cause }),
  badCurrentTransaction: (): MappingError =>
    new MappingError('currentTransaction must be a function, such as () => txHost.tx.'),
  noSoftDeleteColumn: (name: string): MappingError =>
    new MappingError(`softDelete names "${name}", but no entity has such a column that can be null.`),
  unsupportedVersion: (orm: string, feature: string): MappingError =>
    new MappingError(
      `This version of ${orm} lacks ${feature}, on which its plug-in relies. The manual's page on ORMs lists ` +
        'the versions that work.',
    ),
  notAColumn: (entity: string, property: string, known: Iterable<string>): MappingError =>
    new MappingError(
      `${entity} has no column "${property}" to be fetched by.${suggest(property, known)} Name a unique ` +
        'column as the key, or give the field a retriever of its own.',
    ),
  notUnique: (entity: string, property: string): MappingError =>
    new MappingError(`${entity}.${property} is used as a key, but two rows share a value. Make it unique.`),
  noPlugin: (where: string): MappingError =>
    new MappingError(
      `${where}: DtoRepository needs one of the library's ORM plug-ins. Give GedaModule or DtoSupport an orm, such as typeOrm(dataSource).`,
    ),
  notAnEntity: (where: string, entity: string): MappingError =>
    new MappingError(
      `${where}: the ORM has no entity ${entity} with a primary key. Add it to the ORM's entities, and initialise the ORM first.`,
    ),
  unknownCondition: (what: string, entity: string, name: string, known: Iterable<string>): MappingError =>
    new MappingError(`${what} names "${name}", which is no column of ${entity}.${suggest(name, known)}`),
  badCondition: (what: string, name: string, found: string): MappingError =>
    new MappingError(
      `${what} has ${found} for "${name}", where a plain value or null belongs. Leaving it out would match more rows.`,
    ),
  nestedFilter: (relation: string, column: string): MappingError =>
    new MappingError(
      `rowFilter has an object for "${relation}". Name the column by its path, as in { '${relation}.${column}': value }.`,
    ),
  filterThroughList: (path: string): MappingError =>
    new MappingError(
      `rowFilter names "${path}", but a path there can only follow an entity's own foreign keys.`,
    ),
  unknownOption: (option: string, known: readonly string[]): MappingError =>
    new MappingError(
      `This call of DtoRepository has no option "${option}".${suggest(option, known)} It takes: ${known.join(', ')}.`,
    ),
  unfilledColumns: (dto: string, columns: readonly string[], cause: unknown): MappingError =>
    Object.assign(
      new MappingError(
        `${dto}: a new row needs ${columns.join(' and ')}, which no field writes. Add a writable field, give the column a default, or set it in beforeSave.`,
      ),
      { cause },
    ),
  incompleteKey: (entity: string, parts: readonly string[]): MappingError =>
    new MappingError(
      `The key of ${entity} has to include ${parts.join(' and ')}. To go by other columns, use find({ where }).`,
    ),
  whereAsKey: (): MappingError =>
    new MappingError(
      'This call takes the key itself, such as 7 or { id, ownerId }. Only find takes { where }.',
    ),
  unfitFilter: (entity: string): MappingError =>
    new MappingError(`rowFilter gives a value that the column of a new ${entity} cannot hold.`),
  treeEntity: (entity: string): MappingError =>
    new MappingError(
      `${entity} is a TypeORM tree, whose rows only its own save can add, move or delete. Use DtoSupport and save for such a write.`,
    ),
  notATable: (found: string): MappingError =>
    new MappingError(
      `entityOf takes one of Drizzle's tables, but got ${found}. If that is defined later, write @Dto(() => entityOf(table)).`,
    ),
  notADrizzleDatabase: (found: string): MappingError =>
    new MappingError(
      `drizzleOrm takes what drizzle() returns for PostgreSQL, MySQL or SQLite, but got ${found}.`,
    ),
  keyNotReturned: (entity: string, column: string): MappingError =>
    new MappingError(
      `MySQL does not tell the ${column} that it gives a new row of ${entity}. Make the key with $defaultFn or autoincrement.`,
    ),
  notPrismaModels: (found: string): MappingError =>
    new MappingError(
      `prismaOrm takes the client and then "models", from the models.ts that the generator nestjs-geda-prisma writes, but got ${found}.`,
    ),
  notInPrismaClient: (model: string): MappingError =>
    new MappingError(
      `The Prisma client has no model ${model}. Pass the client as the first argument of prismaOrm, and run prisma generate after changing the schema.`,
    ),
  unknownDto: (where: string, key: string): MappingError =>
    new MappingError(
      `${where}: findOptionsFor cannot tell which DTO the bean key "${key}" names. Pass a registry whose bean ` +
        'factory knows it, such as { registry: support.getRegistry() }.',
    ),
};
