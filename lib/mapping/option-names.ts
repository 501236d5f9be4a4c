import type { BindingKind, OptionsByKind } from './mapping.js';
import type { DtoOptions } from './options.js';

const DIRECTION = ['needs', 'groups', 'schema', 'readOnly', 'writeOnly', 'required'] as const;
const PATH = [...DIRECTION, 'value', 'entity', 'entityBeanKeys'] as const;
const NESTED = [...PATH, 'dto', 'dtoBeanKey', 'fields', 'construct', 'constructEntity'] as const;
const RETRIEVER = ['key', 'retriever', 'onMissing'] as const;
const COUNT = ['groups', 'schema', 'value', 'readOnly', 'match'] as const;
const ITEMS = [
  ...NESTED,
  'maxItems',
  'matchBy',
  'dtoToEntityMatcher',
  'dtoToEntityMatcherKey',
  'entityGenericType',
  'entityGenericTypeKey',
] as const;

/** The options of each kind of binding. The DSL takes its methods from here, and the plan refuses any other. */
export const BINDING_OPTIONS: { readonly [K in BindingKind]: readonly (keyof OptionsByKind[K])[] } = {
  field: [...NESTED, 'converter', 'types', 'convert', 'each', 'maxItems', 'version', 'inverse'],
  parent: [...NESTED, ...RETRIEVER],
  virtual: [...DIRECTION, 'converter'],
  collection: [
    ...ITEMS,
    'dtoCollectionClass',
    'dtoCollectionClassKey',
    'entityCollectionClass',
    'entityCollectionClassKey',
    'orderBy',
    'where',
    'whereDto',
    'keepDtoOrder',
    'removeMissing',
    'onUnknownKey',
    'inverse',
  ],
  map: [
    ...ITEMS,
    'dtoMapClass',
    'dtoMapClassKey',
    'entityMapOrCollectionClass',
    'entityMapOrCollectionClassKey',
    'entityCollectionMapKey',
    'useEntityMapKey',
  ],
  reference: [...PATH, ...RETRIEVER, 'many', 'maxItems', 'orderBy', 'converter', 'types'],
  projection: ['needs', 'groups', 'schema', 'value', 'readOnly', 'orderBy', 'converter', 'types'],
  count: COUNT,
  exists: COUNT,
};

export const DTO_OPTIONS: readonly (keyof DtoOptions)[] = [
  'entity',
  'entityKey',
  'discriminator',
  'subtypes',
  'construct',
  'constructEntity',
  'convert',
  'accessors',
  'naming',
  'afterRead',
  'afterWrite',
  'schema',
  'from',
  'pick',
  'omit',
];

/** The options that take one of a few words. */
export const CHOICES: ReadonlyMap<string, readonly unknown[]> = new Map<string, readonly unknown[]>([
  ['version', [true, false, 'required']],
  ['required', [true, false]],
  ['mode', ['patch', 'replace']],
  ['accessors', ['properties', 'methods']],
  ['onMissing', ['error', 'null', 'create']],
  ['onUnknownKey', ['add', 'reject']],
]);
