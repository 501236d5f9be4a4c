import { MappingError } from './geda.error.js';
import { suggest } from './suggest.js';

const error = (message: string): MappingError => new MappingError(message);

/** The wording of mistakes in a call or a configuration. */
export const usageErrors = {
  plainDto: (): MappingError =>
    error('A plain object does not say which mapping applies. Pass { dtoClass: TheDto } in the options.'),
  badTarget: (role: string, found: string): MappingError =>
    error(`The ${role} must be an object, a class or a bean key, not ${found}.`),
  swapped: (): MappingError => error('The arguments are swapped. The DTO comes first, the entity second.'),
  wrongClass: (role: string, found: string, wanted: string): MappingError =>
    error(
      `The ${role} is a ${found}, but this call maps a ${wanted}. The DTO comes first, the entity second.`,
    ),
  listAsEntity: (where: string, found: string): MappingError =>
    error(
      `${where}: the entity is ${found}. Convert several entities with assembleDtos, with @DtoCollection for a field, or with resultPath for a tuple; ` +
        'a list is one entity only when it alternates names and values. A list of lists has to be converted list by list.',
    ),
  listOfLists: (where: string): MappingError =>
    error(
      `${where}: an item is itself a list, and a list of lists cannot be mapped. Flatten it in a getter, or convert it in a virtual field.`,
    ),
  badOption: (option: string, wanted: string, found: string): MappingError =>
    error(`${option} must be ${wanted}, not ${found}.`),
  batchNeedsClass: (found: string): MappingError =>
    error(`A batch creates its targets, so it needs their class or bean key, not ${found}.`),
  targetNotEmpty: (): MappingError => error('The collection to fill must be an empty array or Set.'),
  compositeNeedsArray: (entities: readonly string[]): MappingError =>
    error(`A composite assembler takes its entities as an array: [${entities.join(', ')}].`),
  immutableComposite: (): MappingError =>
    error(
      'A composite assembler fills its objects in turn, so its DTO cannot have construct or constructEntity.',
    ),
  notAClass: (found: string): MappingError =>
    error(`An assembler is made for classes, but got ${found}. Check for files that import each other.`),
  notARepositoryDto: (found: string): MappingError =>
    error(`A DtoRepository is for a DTO class, but got ${found}. Check for files that import each other.`),
  keyTaken: (what: string, key: string, remedy: string): MappingError =>
    error(`Another ${what} is already registered as "${key}". ${remedy}`),
  badRegistration: (what: string, key: string, found: string): MappingError =>
    error(`The ${what} "${key}" is ${found}. Check for files that import each other.`),
  notExtensible: (what: string): MappingError =>
    error(`${what} needs a bean factory that can register classes, such as new DefaultBeanFactory().`),
  unknownName: (what: string, name: string, known: Iterable<string>): MappingError =>
    error(`There is no ${what} "${name}".${suggest(name, known)}`),
  notAPlugin: (found: string): MappingError =>
    error(`orm takes a plug-in such as typeOrm(dataSource), or an array of them, not ${found}.`),
  notARegistry: (): MappingError =>
    error('The registry must come from Registries.registry() or a DtoSupport.'),
  badLimit: (name: string): MappingError => error(`limits.${name} must be a number that is not negative.`),
  badListener: (event: string): MappingError =>
    error(`A listener for ${event} must be a function, or an object with an onEvent method.`),
  noCommonFields: (dto: string, other: string, silent: string | undefined): MappingError =>
    error(
      `withFieldsSameAsIn found no field that ${dto} and ${other} share. ` +
        (silent === undefined
          ? 'They have no name in common beyond the excluded ones.'
          : `${silent} shows no fields at run time: give them initial values, turn on ` +
            'useDefineForClassFields, or name them with withField().'),
    ),
  unreadableDecorators: (): MappingError =>
    error(
      'This version of class-validator keeps its decorators in a form that cannot be read. Use 0.14 or 0.15, or give the fields a schema.',
    ),
  misplacedDecorator: (decorator: string): MappingError =>
    error(
      `@${decorator} belongs on an instance field or accessor with a string name, ` +
        'and needs "experimentalDecorators": true in tsconfig.json.',
    ),
};
