import { suggest } from './suggest.js';

/** The wording of mistakes in a mapping. Whoever reports one puts the class and field before it. */
export const mappingMessages = {
  noMapping: (): string =>
    'it has no bindings. If it is an entity, name its DTO class instead. Otherwise add @DtoField() to its fields, or declare it in the DSL registry that the call uses. ' +
    'A class made by PartialType or its like needs @Dto({ from: [Base] }).',
  noMappingFor: (entity: string, known: readonly string[]): string =>
    `it is mapped for ${known.join(', ')}, but not for ${entity}. Add forEntity(${entity}) or forEntityGeneric().`,
  noAutoBinding: (): string =>
    'it names no entity. Pass the entity class, or declare it with @Dto(() => Entity).',
  twoBindings: (): string => 'it has two bindings. Keep one decorator on each field.',
  parentWithoutField: (): string => '@DtoParent needs @DtoField({ dto: () => ParentDto }) beside it.',
  unknownOption: (option: string, known: readonly string[]): string =>
    `there is no option "${option}" here.${suggest(option, known)}`,
  badOptionValue: (option: string, allowed: readonly unknown[]): string =>
    `${option} must be one of: ${allowed.join(', ')}.`,
  tableAsEntity: (): string =>
    'its entity is a table of Drizzle, which is no class. Write () => entityOf(table), with entityOf from nestjs-geda/drizzle.',
  notAClass: (option: string): string =>
    `${option} is not a class. If files import each other, write ${option}: () => TheClass.`,
  notAnAdapter: (role: string): string =>
    `its ${role} must be a key, a class, or an object with the ${role}'s methods. If files import each other, write () => TheClass.`,
  listOfClass: (option: string): string => `${option} takes one class. Arrays are converted too.`,
  unknownField: (option: string, field: string, dto: string, known: readonly string[]): string =>
    `${option} names "${field}", which ${dto} does not bind.${suggest(field, known)}`,
  badKeyField: (field: string): string =>
    `matchBy names "${field}", which holds no single key. Name a plain field, a reference or a parent.`,
  groupedKey: (field: string): string =>
    `matchBy names "${field}", which only some groups can read. For any other caller, a write would replace every item.`,
  loneGetter: (path: string): string =>
    `"${path}" has a getter and no setter, so what is sent for it is dropped. Add a setter, or mark the field readOnly.`,
  badPath: (path: string): string =>
    `"${path}" is not a usable name or path: a step cannot be empty, __proto__, constructor or prototype.`,
  conflict: (first: string, second: string): string => `${first} and ${second} exclude each other. Keep one.`,
  needsOption: (what: string, option: string): string => `${what} needs ${option}.`,
  requiredVersion: (): string => "a version takes no required. Write version: 'required'.",
  noItemClass: (): string =>
    'the class of its items is not declared. Add dto: () => ItemDto, or use @DtoField to copy plain values.',
  noEntityClass: (step: string): string =>
    `a new object is needed for "${step}", but its class is not declared. Add entity: () => TheClass ` +
    '(one for each step of the path, or Object for a plain object), or mark the field readOnly.',
  tooManyEntities: (path: string): string =>
    `it declares more entity classes than "${path}" can create. For a nested object, add dto: () => NestedDto.`,
  samePath: (other: string, path: string): string =>
    `it writes to "${path}", and so does ${other}. Mark one of them readOnly.`,
  throughReference: (other: string): string =>
    `it is never written, because ${other} fetches that entity. Mark it readOnly.`,
  missingProperty: (entity: string, property: string, known: Iterable<string>, cause?: string): string =>
    `${entity} has no property "${property}".${suggest(property, known)}${cause ? ` ${cause}` : ''}`,
  missingAdapter: (role: string, key: string, known: Iterable<string>): string =>
    `no ${role} is registered as "${key}".${suggest(key, known)} Add it to the adapters` +
    (role === 'retriever' ? ', or set orm to an ORM plug-in.' : '.'),
  missingMethod: (role: string, method: string, remedy = ''): string =>
    `its ${role} has no ${method} method. Add it${remedy}.`,
  adapterNeedsArguments: (adapter: string): string =>
    `the constructor of ${adapter} takes arguments. Pass an instance or a key. In Nest, list this DTO ` +
    'under dtos in GedaModule, and the injector builds the adapter.',
  asyncPredicate: (role: string): string =>
    `its ${role} returned a promise. A ${role} must return a boolean.`,
  polymorphicLender: (lender: string): string =>
    `from names ${lender}, whose subtypes cannot be narrowed or added to. Declare discriminator and subtypes here too, or pick the common fields.`,
  missingBean: (key: string, known: Iterable<string>): string =>
    `the bean factory has no bean "${key}".${suggest(key, known)} Add it to beans, or pass a bean factory that knows it.`,
  noConversion: (dtoType: string, entityType: string): string =>
    `there is no conversion between ${dtoType} (DTO) and ${entityType} (entity). ` +
    'Add the pair to typeConverters, or give the field a converter.',
  noTypeMetadata: (owner: string, property: string): string =>
    `convert: true needs the type of ${owner}.${property}, and no metadata has it. Turn on emitDecoratorMetadata, ` +
    'decorate that property and give it a single type, or write types: [DtoType, EntityType].',
  conflictingTypes: (dtoType: string, entityType: string): string =>
    `it is a ${dtoType}, but the entity's property is a ${entityType}. ` +
    `Add types: [${dtoType}, ${entityType}] or a converter.`,
  swappedTypes: (first: string, second: string): string =>
    `types: [${first}, ${second}] looks swapped, since the DTO's type comes first. Write [${second}, ${first}].`,
  notColumnLists: (): string =>
    "its columns must be listed by name, as in { readOnly: ['id'], writable: ['title'] }.",
  listedPath: (path: string): string =>
    `only the entity's own columns can be listed. Declare a field with @DtoField('${path}').`,
  listedRelation: (name: string, toMany: boolean): string =>
    `it is a relation, and only columns can be listed. Declare it with ` +
    (toMany
      ? `@DtoCollection({ dto: () => ItemDto }), or its ids with @DtoReference({ value: '${name}', many: true }).`
      : `@DtoField({ dto: () => NestedDto }), or its id with @DtoReference('${name}').`),
  listedEmbedded: (name: string, isList: boolean): string =>
    `it is embedded, and only columns can be listed. Declare it with ` +
    (isList
      ? '@DtoCollection({ dto: () => ItemDto }).'
      : `@DtoField({ dto: () => NestedDto }), or each of its columns with @DtoField('${name}.column').`),
  takesAnything: (column: string): string =>
    `a body may send any data for it, since the type of ${column} is not known. Give the field a single type, a schema ` +
    'or a converter, or mark it readOnly.',
  orderNotKept: (list: string): string =>
    `keepDtoOrder has no effect on the stored rows, since no column of the items keeps the order of ${list}. Give ` +
    'them one for their position and name it in orderBy, or remove the option.',
  bigIntInJson: (): string =>
    'it holds a BigInt, which JSON cannot carry, so the response would fail. Add types: [String, BigInt].',
  leaksEntity: (dto = 'NestedDto'): string =>
    `it would hand out the entity itself. Add dto: () => ${dto}, with @DtoCollection for a list. For its id, use @DtoReference.`,
  listInField: (remedy: string): string =>
    `it is an array, but its binding is for one object. Use ${remedy}.`,
  writesRelatedKey: (relation: string): string =>
    `it would change the id of the related entity itself. Use @DtoReference('${relation}'), or mark it readOnly.`,
  referenceToColumn: (column: string, relation: string | undefined): string =>
    `"${column}" is a column, but a reference names a relation. Use ${relation ? `@DtoReference('${relation}') or ` : ''}@DtoField.`,
  nullsSharedRow: (entity: string): string =>
    `a PUT that leaves it out stores null in the ${entity}, which other rows may share. Mark it readOnly, or give it a nested DTO.`,
  keyNotHeld: (relation: string, key: string): string =>
    `"${relation}" holds only the primary key, so "${key}" cannot be read from it. Remove mapToPk or the key ` +
    'option, or mark the field writeOnly.',
  notSavedByModel: (association: string): string =>
    `Sequelize's save() skips the association "${association}". Save its rows yourself, or mark the field readOnly.`,
  unknownNestedClass: (): string =>
    '@ValidateNested cannot be honoured, since the class of the value is not known. Add dto: () => NestedDto, or give the field a schema.',
  noMatching: (): string =>
    "a write replaces all its items, although they have ids. Add matchBy: 'id', or mark it readOnly.",
  initialValue: (): string =>
    'it has an initial value, so a PATCH that leaves it out would still write it. Put the default on the entity.',
  badContainer: (option: string, accepted: string): string => `${option} must give ${accepted}.`,
  wrongStoredValue: (found: string, wanted: string): string =>
    `the entity holds ${found} where the mapping expects ${wanted}.`,
  pathThroughCollection: (step: string): string =>
    `the path reaches a collection before "${step}". Use @DtoProjection to read through one, or many: true for a list of ids.`,
  mapAsJson: (): string =>
    'this Map has objects as keys, which JSON cannot hold. Send it as a list, with @DtoCollection.',
  notInComposite: (entities: readonly string[]): string =>
    `none of ${entities.join(', ')} shows this property, so there is nowhere to write it. ` +
    'Give the property an initial value, or map each pair with the DSL.',
};
