import { mistakes } from './mistakes.js';
import { suggest } from './suggest.js';

/** The wording of mistakes in a call or a configuration. */
export const usageErrors = mistakes({
  plainDto: (): string =>
    'A plain object does not say which mapping applies. Pass { dtoClass: TheDto } in the options.',
  badTarget: (role: string, found: string): string =>
    `The ${role} must be an object, a class or a bean key, not ${found}.`,
  swapped: (): string => 'The arguments are swapped. The DTO comes first, the entity second.',
  wrongClass: (role: string, found: string, wanted: string): string =>
    `The ${role} is a ${found}, but this call maps a ${wanted}. The DTO comes first, the entity second.`,
  listAsEntity: (where: string, found: string): string =>
    `${where}: the entity is ${found}. Convert several entities with assembleDtos, with @DtoCollection for a field, or with resultPath for a tuple; ` +
    'a list is one entity only when it alternates names and values. A list of lists has to be converted list by list.',
  listOfLists: (where: string): string =>
    `${where}: an item is itself a list, and a list of lists cannot be mapped. Flatten it in a getter, or convert it in a virtual field.`,
  badOption: (option: string, wanted: string, found: string): string =>
    `${option} must be ${wanted}, not ${found}.`,
  batchNeedsClass: (found: string): string =>
    `A batch creates its targets, so it needs their class or bean key, not ${found}.`,
  targetNotEmpty: (): string => 'The collection to fill must be an empty array or Set.',
  compositeNeedsArray: (entities: readonly string[]): string =>
    `A composite assembler takes its entities as an array: [${entities.join(', ')}].`,
  immutableComposite: (): string =>
    'A composite assembler fills its objects in turn, so its DTO cannot have construct or constructEntity.',
  notAClass: (found: string): string =>
    `An assembler is made for classes, but got ${found}. Check for files that import each other.`,
  notARepositoryDto: (found: string): string =>
    `A DtoRepository is for a DTO class, but got ${found}. Check for files that import each other.`,
  keyTaken: (what: string, key: string, remedy: string): string =>
    `Another ${what} is already registered as "${key}". ${remedy}`,
  badRegistration: (what: string, key: string, found: string): string =>
    `The ${what} "${key}" is ${found}. Check for files that import each other.`,
  notExtensible: (what: string): string =>
    `${what} needs a bean factory that can register classes, such as new DefaultBeanFactory().`,
  unknownName: (what: string, name: string, known: Iterable<string>): string =>
    `There is no ${what} "${name}".${suggest(name, known)}`,
  notAPlugin: (found: string): string =>
    `orm takes a plug-in such as typeOrm(dataSource), or an array of them, not ${found}.`,
  notARegistry: (): string => 'The registry must come from Registries.registry() or a DtoSupport.',
  badLimit: (name: string): string => `limits.${name} must be a number that is not negative.`,
  badListener: (event: string): string =>
    `A listener for ${event} must be a function, or an object with an onEvent method.`,
  noCommonFields: (dto: string, other: string, silent: string | undefined): string =>
    `withFieldsSameAsIn found no field that ${dto} and ${other} share. ` +
    (silent === undefined
      ? 'They have no name in common beyond the excluded ones.'
      : `${silent} shows no fields at run time: give them initial values, turn on ` +
        'useDefineForClassFields, or name them with withField().'),
  unreadableDecorators: (): string =>
    'This version of class-validator keeps its decorators in a form that cannot be read. Use 0.14 or 0.15, or give the fields a schema.',
  misplacedDecorator: (decorator: string): string =>
    `@${decorator} belongs on an instance field or accessor with a string name, ` +
    'and needs "experimentalDecorators": true in tsconfig.json.',
});
