export type {
  AdapterRef,
  BeanFactory,
  DtoToEntityMatcher,
  EntityRetriever,
  ExtensibleBeanFactory,
  RowFilter,
  Transfer,
  TypeConverter,
  ValueConverter,
} from './adapters/adapter.interfaces.js';
export { type Adapters, AdaptersRepository } from './adapters/adapters-repository.js';
export { Converters } from './adapters/converters.js';
export { DefaultBeanFactory } from './adapters/default-bean-factory.js';
export type { OrmPlugin } from './entity-model/orm-plugin.js';
export type { Assembler } from './assembler/assembler.interface.js';
export { type AssemblerOptions, DtoAssembler } from './assembler/dto-assembler.js';
export type { Synthesizer } from './assembler/engine.js';
export {
  DtoCollection,
  DtoCount,
  DtoExists,
  DtoField,
  DtoMap,
  DtoParent,
  DtoProjection,
  DtoReference,
  DtoVirtualField,
  MapsTo,
} from './decorators/binding.decorators.js';
export { Dto } from './decorators/dto.decorator.js';
export { FieldsOf } from './decorators/fields-of.js';
export type {
  DtoCollectionContext,
  DtoCountContext,
  DtoEntityContext,
  DtoEntityContextAppender,
  DtoFieldContext,
  DtoMapContext,
  DtoParentContext,
  DtoProjectionContext,
  DtoReferenceContext,
  DtoVirtualFieldContext,
} from './dsl/binding-contexts.js';
export { Registries } from './dsl/registries.js';
export type { DtoContext, Registry } from './dsl/registry.interfaces.js';
export {
  GedaError,
  MappingError,
  TransferError,
  type TransferErrorCode,
  type TransferIssue,
} from './errors/geda.error.js';
export type { BodyIssue, IssueCode } from './errors/issues.js';
export type {
  DtoCollectionOptions,
  DtoCountOptions,
  DtoFieldOptions,
  DtoMapOptions,
  DtoOptions,
  DtoParentOptions,
  DtoProjectionOptions,
  DtoReferenceOptions,
  DtoVirtualFieldOptions,
} from './mapping/options.js';
export type { Change } from './engine/runtime/changes.js';
export type { Limits } from './engine/runtime/call.js';
export type { Class } from './reflection/classes.js';
export { DtoRepository } from './repository/dto-repository.js';
export type { RowKey } from './repository/row-key.js';
export type {
  BodyOptions,
  CursorPage,
  DeleteManyOptions,
  DeleteOptions,
  DtoRepositoryOptions,
  Filter,
  FindOptions,
  LinkOptions,
  ListOptions,
  Page,
  ReadOptions,
  ScrollOptions,
  WriteOptions,
} from './repository/repository.options.js';
export type { CreateOf, PatchOf } from './schema/body-types.js';
export { type DtoSchema, schemaOf, type SchemaOptions } from './schema/schema-of.js';
export type { SchemaMode } from './schema/shape.js';
export { DtoSupport, type DtoSupportAware } from './support/dto-support.js';
export type { DtoEvent, DtoEventListener } from './support/events.js';
export { GedaFacade } from './support/geda-facade.js';
export type {
  DtoSupportOptions,
  ExplainOptions,
  TransferOptions,
  VerifyOptions,
} from './support/support.options.js';
