import { Logger, type OnApplicationBootstrap, type OnModuleInit } from '@nestjs/common';
import { listAdapters } from '../../adapters/adapters-repository.js';
import type { Verification } from '../../assembler/verification.js';
import { MappingError } from '../../errors/geda.error.js';
import { nestMessages } from '../../errors/nest-messages.js';
import { type Class, classOf, isClass } from '../../reflection/classes.js';
import { isObject, toArray } from '../../reflection/values.js';
import { DtoSupport } from '../../support/dto-support.js';
import { type DtoEvent, type DtoEventListener, isListenerClass } from '../../support/events.js';
import { BodyDeclaration, declaredBodies } from '../http/body-declaration.js';
import { declaredQueries } from '../http/query/query-declaration.js';
import { SETUP } from '../tokens.js';
import type { TransferInterceptor } from '../transferable/transfer.interceptor.js';
import { transferableMethods } from '../transferable/transferable-method.js';
import { type Declared, gatherMappings, registeredIn } from './gather-mappings.js';
import { type AdapterHost, adapterKeyOf } from './geda-adapter.decorator.js';
import type { AdaptersRegistrar, GedaFeatureOptions, GedaModuleOptions } from './geda.options.js';
import type { InstanceBuilder, Wrapper } from './instance-builder.js';
import { loadTransformStorage } from './skipped-transforms.js';

/** Registers what the root and the features bring, before any lifecycle hook, and then verifies it all. */
export class Startup implements OnModuleInit, OnApplicationBootstrap, AdapterHost {
  private readonly logger = new Logger('GedaModule');
  private readonly built = new WeakMap<Class, object>();
  private readonly verified = new WeakSet<object>();
  private readonly warned = new Set<string>();
  private unverified: GedaFeatureOptions[] = [];
  private problems: string[] = [];
  /** The root and the features that have been set up, or have failed to be, each known by its builder. */
  private readonly arrived = new Set<InstanceBuilder>();
  private prepared = false;
  private started = false;

  constructor(
    private readonly support: DtoSupport,
    private readonly interceptor: TransferInterceptor,
    private readonly builder: InstanceBuilder,
    private readonly options: GedaModuleOptions,
  ) {
    if (!this.active) return;
    support.adapters.provide = (type) => this.built.get(type) ?? builder.existing(type);
    support.registries.engine.host.warn = (problem) => this.warn(problem);
  }

  /** False when a test has replaced the support, which leaves nothing to set up. */
  private get active(): boolean {
    return this.support instanceof DtoSupport;
  }

  async addRoot(registrar: AdaptersRegistrar): Promise<void> {
    if (!this.active) return;
    for (const [event, listeners] of Object.entries(this.options.listeners ?? {})) {
      for (const listener of toArray(listeners)) {
        await this.attempt(async () => {
          const instance = isListenerClass(listener) ? await this.instance(listener, this.builder) : listener;
          this.support.addListener(event as DtoEvent, instance as DtoEventListener);
        });
      }
    }
    await this.addAdapters(this.options, this.builder);
    await registrar.registerAdapters(this.support);
    await this.arrive(this.options, this.builder);
  }

  async addFeature(feature: GedaFeatureOptions, builder: InstanceBuilder): Promise<void> {
    if (!this.active) return;
    const { beans, registries } = feature;
    try {
      const own = registeredIn(this.support, () => this.support.extend({ beans, registries }));
      await this.addAdapters(feature, builder);
      await this.buildAdapters(gatherMappings(this.support, own, [feature], []), builder);
    } catch (error) {
      this.arrived.add(builder);
      throw error;
    }
    await this.arrive(feature, builder);
  }

  adopt(key: string, adapter: object): void {
    if (!this.active) return;
    // Nest 10 builds a request-scoped provider once at start-up too, where verification reports it with the rest.
    if (!this.started && this.builder.isRequestScoped(classOf(adapter))) return;
    this.builder.refuseRequestScope(classOf(adapter));
    this.register(key, adapter);
  }

  onModuleInit(): void {
    for (const instance of this.builder.wrappers().map(instanceIn)) {
      if (isObject(instance) && transferableMethods.of(classOf(instance)).length > 0)
        this.interceptor.bind?.(instance);
    }
  }

  /** By now, what providers declare in their own `onModuleInit` is there too. */
  async onApplicationBootstrap(): Promise<void> {
    if (this.builder.wrappers().some(({ metatype }) => metatype === DtoSupport))
      this.warn(nestMessages.secondSupport());
    this.started = true;
    if (this.active) await this.verify();
  }

  /** Waits for every feature that is known. A lazy module's come later and get no hook, so they are verified here. */
  private async arrive(options: GedaFeatureOptions, builder: InstanceBuilder): Promise<void> {
    this.unverified.push(options);
    const known = [...this.builder.modules.values()].filter(({ providers }) => providers.has(SETUP));
    if (this.arrived.add(builder).size < known.length) return;
    const isLazy = this.prepared;
    this.prepared = true;
    await (isLazy ? this.verify() : this.prepare());
  }

  /** Builds the adapters that are still missing, and gives the mappings that are yet to be verified. */
  private async prepare(): Promise<Verification> {
    for (const wrapper of this.builder.wrappers()) {
      const key = typesOf(wrapper)
        .concat(wrapper.token)
        .map(adapterKeyOf)
        .find((found) => found !== undefined);
      if (key !== undefined)
        await this.attempt(async () => this.register(key, await this.builder.instanceOf(wrapper)));
    }
    const methods = this.methods();
    const transforms = methods.some((it) => it instanceof BodyDeclaration)
      ? await loadTransformStorage()
      : undefined;
    const verification = gatherMappings(
      this.support,
      registeredIn(this.support),
      this.unverified,
      methods,
      transforms,
    );
    await this.buildAdapters(verification, this.builder);
    return verification;
  }

  private async verify(): Promise<void> {
    const methods = this.methods();
    const verification = await this.prepare();
    for (const method of methods) this.verified.add(method);
    for (const problem of this.problems) verification.reject(problem);
    [this.unverified, this.problems] = [[], []];
    for (const warning of verification.finish(this.options.strict === true)) this.warn(warning);
  }

  private warn(warning: string): void {
    if (!this.warned.has(warning)) this.logger.warn(warning);
    this.warned.add(warning);
  }

  private async addAdapters({ adapters }: GedaFeatureOptions, builder: InstanceBuilder): Promise<void> {
    for (const [key, adapter] of listAdapters(adapters)) {
      await this.attempt(async () =>
        this.support.registerAdapter(key, await this.instance(adapter, builder)),
      );
    }
  }

  /** Builds the adapters that mappings and the type table name by class. */
  private async buildAdapters(verification: Verification, builder: InstanceBuilder): Promise<void> {
    for (const type of verification.adapterClasses()) {
      await this.attempt(() => this.instance(type, builder));
    }
  }

  private async instance(source: object, builder: InstanceBuilder): Promise<object> {
    if (!isClass(source)) return source;
    if (!this.built.has(source)) this.built.set(source, await builder.obtain(source));
    return this.built.get(source) as object;
  }

  /** A class that two modules provide is still one adapter. */
  private register(key: string, adapter: object): void {
    const known = this.support.adapters.repository.getByKey(key);
    if (known === undefined || classOf(known) !== classOf(adapter))
      this.support.registerAdapter(key, adapter);
  }

  private async attempt(work: () => Promise<unknown>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof MappingError)) throw error;
      this.problems.push(...error.problems);
    }
  }

  private methods(): Declared[] {
    const methods = this.builder
      .wrappers()
      .flatMap(typesOf)
      .filter(isClass)
      .flatMap((type) => [
        ...transferableMethods.of(type),
        ...declaredBodies.of(type),
        ...declaredQueries.of(type),
      ]);
    return [...new Set(methods)].filter((method) => !this.verified.has(method));
  }
}

/** A factory's or a value's class shows only in its instance. */
function typesOf(wrapper: Wrapper): unknown[] {
  const instance = instanceIn(wrapper);
  return isObject(instance) ? [wrapper.metatype, classOf(instance)] : [wrapper.metatype];
}

/** In Nest 10, asking throws for a provider of a lazy module that has failed to load. */
function instanceIn(wrapper: Wrapper): unknown {
  try {
    return wrapper.instance;
  } catch {
    return undefined;
  }
}
