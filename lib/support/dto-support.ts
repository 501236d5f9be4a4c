import type { BeanFactory } from '../adapters/adapter.interfaces.js';
import { AdaptersRepository, isRepository, listAdapters } from '../adapters/adapters-repository.js';
import { DefaultBeanFactory, registerBeans } from '../adapters/default-bean-factory.js';
import { AdapterFinder } from '../assembler/adapter-finder.js';
import { Engine } from '../assembler/engine.js';
import { explain } from '../assembler/explanation.js';
import { Verification } from '../assembler/verification.js';
import type { Registry } from '../dsl/registry.interfaces.js';
import { combinePlugins } from '../entity-model/combine-plugins.js';
import { usageErrors } from '../errors/usage-messages.js';
import { type Class, isClass } from '../reflection/classes.js';
import { describe, toArray } from '../reflection/values.js';
import { type DtoEvent, type DtoEventListener, isListenerClass, Listeners } from './events.js';
import { DEFAULT_REGISTRY, NamedRegistries } from './named-registries.js';
import type { DtoSupportOptions, ExplainOptions, TransferOptions, VerifyOptions } from './support.options.js';
import { Transfers } from './transfers.js';

/** The null or undefined that a source may be, and that is then returned as it is. */
type Absent<Source> = 0 extends 1 & Source ? never : Extract<Source, null | undefined>;

type Batch = Iterable<unknown> | null | undefined;

const UNKNOWN_FIELDS = ['refuse', 'ignore'];

/** An adapter or listener with this method is handed the support that uses it. */
export interface DtoSupportAware {
  setDtoSupport(support: DtoSupport): void;
}

/**
 * Converts between DTOs and entities. The DTO comes first and the entity second, always.
 * A target is an object to fill, or the class or bean key of one to create.
 *
 * @example
 * const dto = support.assembleDto(OrderDto, order);
 * support.assembleEntity(body, order, { dtoClass: OrderDto });
 */
export class DtoSupport {
  /** @internal */
  readonly adapters: AdapterFinder;
  /** @internal */
  readonly registries: NamedRegistries;
  /** @internal */
  readonly perCall: DtoSupportOptions['perCall'];
  /** @internal */
  readonly refusesUnknownFields: boolean;
  /** @internal */
  readonly formatIssue: DtoSupportOptions['formatIssue'];
  private readonly listeners = new Listeners();
  private readonly transfers: Transfers;

  constructor(options: DtoSupportOptions = {}) {
    const {
      adapters,
      beanFactory = new DefaultBeanFactory(),
      logger = console,
      perCall,
      formatIssue,
    } = options;
    for (const [name, given] of Object.entries({ perCall, formatIssue }))
      if (given !== undefined && typeof given !== 'function')
        throw usageErrors.badOption(name, 'a function', describe(given));
    const { unknownFields = 'refuse' } = options;
    if (!UNKNOWN_FIELDS.includes(unknownFields))
      throw usageErrors.unknownName('choice for unknownFields', String(unknownFields), UNKNOWN_FIELDS);
    this.refusesUnknownFields = unknownFields === 'refuse';
    const repository = isRepository(adapters) ? adapters : new AdaptersRepository();
    const orm = combinePlugins(options.orm);
    this.adapters = new AdapterFinder(repository, orm, (adapter: Partial<DtoSupportAware>) =>
      adapter.setDtoSupport?.(this),
    );
    this.registries = new NamedRegistries(new Engine(this.adapters, { ...options, orm }), beanFactory);
    this.transfers = new Transfers(this.registries, this.listeners, logger, perCall);
    this.perCall = perCall;
    this.formatIssue = formatIssue;
    this.extend(options);
  }

  /** Reads an entity into a DTO, and returns the DTO. */
  assembleDto<Dto extends object, Source = object>(
    dto: Class<Dto> | Dto | string,
    entity: Source,
    options?: TransferOptions | string,
  ): Dto | Absent<Source> {
    return this.transfers.toDto(dto, entity, options, false) as Dto;
  }

  /** Like `assembleDto`, and awaits lazy relations, adapters and listeners. */
  assembleDtoAsync<Dto extends object, Source = object>(
    dto: Class<Dto> | Dto | string,
    entity: Source,
    options?: TransferOptions | string,
  ): Promise<Dto | Absent<Source>> {
    return promised(() => this.transfers.toDto(dto, entity, options, true));
  }

  /** Reads each entity into a new DTO. */
  assembleDtos<Dto extends object, Source extends Batch = Iterable<unknown>>(
    dtoClass: Class<Dto> | string,
    entities: Source,
    options?: TransferOptions | string,
  ): Dto[] | Absent<Source> {
    return this.transfers.toDtos(dtoClass, entities, options, false) as Dto[];
  }

  /** Like `assembleDtos`, and awaits lazy relations, adapters and listeners. */
  assembleDtosAsync<Dto extends object, Source extends Batch = Iterable<unknown>>(
    dtoClass: Class<Dto> | string,
    entities: Source,
    options?: TransferOptions | string,
  ): Promise<Dto[] | Absent<Source>> {
    return promised(() => this.transfers.toDtos(dtoClass, entities, options, true));
  }

  /** Writes a DTO into an entity, wholly or not at all, and returns the entity. A plain DTO needs `dtoClass`. */
  assembleEntity<Entity extends object, Source = object>(
    dto: Source,
    entity: Class<Entity> | Entity | string,
    options?: TransferOptions | string,
  ): Entity | Absent<Source> {
    return this.transfers.toEntity(dto, entity, options, false) as Entity;
  }

  /** Like `assembleEntity`, and awaits lazy relations, adapters and listeners. */
  assembleEntityAsync<Entity extends object, Source = object>(
    dto: Source,
    entity: Class<Entity> | Entity | string,
    options?: TransferOptions | string,
  ): Promise<Entity | Absent<Source>> {
    return promised(() => this.transfers.toEntity(dto, entity, options, true));
  }

  /** Writes each DTO into a new entity. */
  assembleEntities<Entity extends object, Source extends Batch = Iterable<unknown>>(
    dtos: Source,
    entityClass: Class<Entity> | string,
    options?: TransferOptions | string,
  ): Entity[] | Absent<Source> {
    return this.transfers.toEntities(dtos, entityClass, options, false) as Entity[];
  }

  /** Like `assembleEntities`, and awaits lazy relations, adapters and listeners. */
  assembleEntitiesAsync<Entity extends object, Source extends Batch = Iterable<unknown>>(
    dtos: Source,
    entityClass: Class<Entity> | string,
    options?: TransferOptions | string,
  ): Promise<Entity[] | Absent<Source>> {
    return promised(() => this.transfers.toEntities(dtos, entityClass, options, true));
  }

  /** Adds a converter, retriever or matcher, as an instance or a class. The key must be free. */
  registerAdapter(key: string, adapter: object): void {
    const instance = isClass(adapter) ? this.adapters.instance(adapter, key) : adapter;
    this.adapters.repository.registerAdapter(key, instance);
    this.adapters.instance(instance, key);
  }

  addListener<Event extends DtoEvent>(event: Event, listener: DtoEventListener<NoInfer<Event>>): void {
    this.listeners.add(event, listener);
    if (typeof listener === 'object') this.adapters.instance(listener, event);
  }

  /** Removes a listener from every event. */
  removeListener(listener: DtoEventListener): void {
    this.listeners.remove(listener);
  }

  /** A DSL registry by name. The default one always exists. */
  getRegistry(name?: 'default'): Registry;
  getRegistry(name: string | undefined): Registry | undefined;
  getRegistry(name: string = DEFAULT_REGISTRY): Registry | undefined {
    return this.registries.byName.get(name);
  }

  /** Adds an empty DSL registry. The name must be free. */
  createRegistry(name: string, beanFactory?: BeanFactory): Registry {
    return this.registries.create(name, beanFactory);
  }

  /** Checks a mapping and all below it. Throws one `MappingError` with every problem, or returns the warnings. */
  verify(dtoClass: Class | string, entityClass?: Class | string, options: VerifyOptions = {}): string[] {
    const verification = new Verification();
    verification.add(this.registries.cache(options), dtoClass, entityClass);
    return verification.finish(options.strict === true);
  }

  /** Describes a mapping and all below it as tables: field, path, direction and adapter. */
  explain(dtoClass: Class | string, entityClass?: Class | string, options: ExplainOptions = {}): string {
    const cache = this.registries.cache(options);
    return explain(cache, cache.rootFor(dtoClass, entityClass), options.code === true);
  }

  /** @internal */
  extend({ beans, adapters, registries = {}, listeners = {} }: DtoSupportOptions): void {
    registerBeans(this.registries.beanFactory, beans);
    for (const [key, adapter] of listAdapters(adapters)) {
      if (adapters === this.adapters.repository) this.adapters.instance(adapter, key);
      else this.registerAdapter(key, adapter);
    }
    for (const [name, fill] of Object.entries(registries))
      fill(this.getRegistry(name) ?? this.createRegistry(name));
    for (const [event, given] of Object.entries(listeners)) {
      for (const listener of toArray(given)) {
        const instance = isListenerClass(listener) ? this.adapters.instance(listener, event) : listener;
        this.addListener(event as DtoEvent, instance as DtoEventListener);
      }
    }
  }
}

function promised<T>(work: () => unknown): Promise<T> {
  try {
    return Promise.resolve(work() as T);
  } catch (error) {
    return Promise.reject(error as Error);
  }
}
