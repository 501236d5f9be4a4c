import type { ExecutionContext, FactoryProvider, ModuleMetadata } from '@nestjs/common';
import type { BeanFactory } from '../../adapters/adapter.interfaces.js';
import type { Class } from '../../reflection/classes.js';
import type { DtoRepositoryOptions } from '../../repository/repository.options.js';
import type { DtoSupport } from '../../support/dto-support.js';
import type { DtoSupportOptions } from '../../support/support.options.js';

/** Registers adapters in code, at start-up. It is also the token under which the registrar is provided. */
export abstract class AdaptersRegistrar {
  abstract registerAdapters(support: DtoSupport): unknown;
}

/** The options of `GedaModule.forFeature`. */
export interface GedaFeatureOptions extends Pick<DtoSupportOptions, 'beans' | 'adapters' | 'registries'> {
  /** The modules that export what the adapter classes inject. */
  readonly imports?: ModuleMetadata['imports'];
  /** DTO classes to verify at start-up, besides those that beans, registries and `@Transferable` name. */
  readonly dtos?: readonly Class[];
  /** DTO classes to provide a `DtoRepository` for, each by itself or with the repository's options. */
  readonly repositories?: readonly (Class | ({ readonly dto: Class } & DtoRepositoryOptions))[];
}

type RequestCaller = ReturnType<NonNullable<DtoSupportOptions['perCall']>>;

/** The options of `GedaModule.forRoot`. Whatever is given as a class is built by Nest, with injection. */
export interface GedaModuleOptions extends GedaFeatureOptions, Omit<DtoSupportOptions, 'beanFactory'> {
  readonly beanFactory?: BeanFactory | Class<BeanFactory>;
  readonly adaptersRegistrar?: AdaptersRegistrar | Class<AdaptersRegistrar>;
  /**
   * Tells who is calling, once for each request and after its guards. It stands in for `perCall` in all that the request
   * then does.
   *
   * @example
   * perRequest: (context) => ({ groups: context.switchToHttp().getRequest().user?.roles })
   */
  readonly perRequest?: (context: ExecutionContext) => RequestCaller | PromiseLike<RequestCaller>;
  /** Stops start-up when an entity seems to lack a mapped property. Default: a warning. */
  readonly strict?: boolean;
  /** Whether a client is told what was wrong with its DTO, as by a 400. Default: true. */
  readonly httpErrors?: boolean;
}

type RootOptions = Omit<GedaModuleOptions, 'imports'>;

/** A provider that gives the options to `GedaModule.forRootAsync`. */
export interface GedaOptionsFactory {
  createGedaOptions(): RootOptions | Promise<RootOptions>;
}

/** The options of `GedaModule.forRootAsync`: one of the three sources, and any options that are known already. */
export interface GedaModuleAsyncOptions extends GedaModuleOptions {
  readonly inject?: FactoryProvider['inject'];
  readonly useFactory?: (...injected: never[]) => RootOptions | Promise<RootOptions>;
  readonly useClass?: Class<GedaOptionsFactory>;
  readonly useExisting?: Class<GedaOptionsFactory>;
}
