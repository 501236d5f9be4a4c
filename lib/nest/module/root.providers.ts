import { Logger, type Provider, type Type } from '@nestjs/common';
import { APP_FILTER, ApplicationConfig, HttpAdapterHost, ModuleRef, ModulesContainer } from '@nestjs/core';
import type { BeanFactory } from '../../adapters/adapter.interfaces.js';
import { AdaptersRepository, isRepository } from '../../adapters/adapters-repository.js';
import { DefaultBeanFactory, registerBeans } from '../../adapters/default-bean-factory.js';
import { Registries } from '../../dsl/registries.js';
import type { Registry } from '../../dsl/registry.interfaces.js';
import { nestMessages } from '../../errors/nest-messages.js';
import { mistakeAt } from '../../plan/problems.js';
import { isClass } from '../../reflection/classes.js';
import { DtoSupport } from '../../support/dto-support.js';
import { DEFAULT_REGISTRY } from '../../support/named-registries.js';
import { RequestCallers } from '../caller/request-callers.js';
import { attachEnhancers } from '../http/attach-enhancers.js';
import { addGraphQlExtensions } from '../http/client-errors.js';
import { httpErrorsFilter, MessageErrorsFilter } from '../http/error-enhancers.js';
import { markRivals } from '../http/open-api/route-marks.js';
import { routesOf } from '../http/open-api/routes.js';
import { BEAN_FACTORY, getRegistryToken, INTERCEPTOR, OPTIONS, SETUP, STARTUP, SUPPORT } from '../tokens.js';
import { TransferInterceptor } from '../transferable/transfer.interceptor.js';
import { AdaptersRegistrar, type GedaModuleOptions } from './geda.options.js';
import { InstanceBuilder } from './instance-builder.js';
import { Startup } from './startup.js';

export const BUILDER: Provider = {
  provide: InstanceBuilder,
  inject: [ModulesContainer, ModuleRef],
  useFactory: (modules: ModulesContainer, moduleRef: ModuleRef) => new InstanceBuilder(modules, moduleRef),
};

/**
 * The providers that users may inject. `DtoSupport` depends on no adapter, so an adapter can depend on it.
 * `known` are the options that were given before the application started.
 */
export function publicProviders(known: GedaModuleOptions): Provider[] {
  const names = [...new Set([DEFAULT_REGISTRY, ...Object.keys(known.registries ?? {})])];
  return [
    pluggable(BEAN_FACTORY, 'beanFactory', known, () => new DefaultBeanFactory()),
    pluggable(AdaptersRegistrar, 'adaptersRegistrar', known, () => ({ registerAdapters: () => undefined })),
    {
      provide: AdaptersRepository,
      inject: [OPTIONS],
      useFactory: ({ adapters }: GedaModuleOptions) =>
        isRepository(adapters) ? adapters : new AdaptersRepository(),
    },
    ...names.map(registryProvider),
    {
      provide: DtoSupport,
      inject: [
        OPTIONS,
        RequestCallers,
        BEAN_FACTORY,
        AdaptersRepository,
        ...names.map((name) => getRegistryToken(name)),
      ],
      useFactory(
        options: GedaModuleOptions,
        callers: RequestCallers | null,
        beanFactory: BeanFactory,
        adapters: AdaptersRepository,
        ...provided: Registry[]
      ) {
        const logger = options.logger ?? new Logger(DtoSupport.name);
        const support = new DtoSupport({
          ...options,
          ...(callers && { perCall: callers.perCall }),
          beanFactory,
          adapters,
          logger,
          listeners: {},
          registries: {},
        });
        if (options.httpErrors !== false) support.registries.engine.host.onFailure = addGraphQlExtensions;
        names.forEach((name, index) => support.registries.adopt(name, provided[index]));
        const others = Object.entries(options.registries ?? {}).filter(([name]) => !names.includes(name));
        support.extend({ registries: Object.fromEntries(others) });
        return support;
      },
    },
    {
      provide: TransferInterceptor,
      inject: [DtoSupport],
      useFactory: (support: DtoSupport) => new TransferInterceptor(support),
    },
    { provide: SUPPORT, useExisting: DtoSupport },
    { provide: INTERCEPTOR, useExisting: TransferInterceptor },
    {
      provide: STARTUP,
      inject: [DtoSupport, TransferInterceptor, InstanceBuilder, OPTIONS],
      useFactory: (...parts: ConstructorParameters<typeof Startup>) => new Startup(...parts),
    },
  ];
}

export function privateProviders(): Provider[] {
  return [
    BUILDER,
    {
      provide: RequestCallers,
      inject: [OPTIONS],
      useFactory: (options: GedaModuleOptions) =>
        options.perRequest === undefined ? null : new RequestCallers(options),
    },
    {
      provide: SETUP,
      inject: [STARTUP, AdaptersRegistrar],
      useFactory: (startup: Startup, registrar: AdaptersRegistrar) => startup.addRoot(registrar),
    },
    {
      // With request-scoped options, Nest would build nothing else of this module at start-up.
      provide: Symbol('the scope of the options'),
      inject: [InstanceBuilder],
      useFactory(builder: InstanceBuilder) {
        if (builder.isRequestScoped(OPTIONS))
          throw mistakeAt('GedaModule.forRootAsync', nestMessages.requestScopedOptions());
        return true;
      },
    },
    {
      provide: APP_FILTER,
      inject: [OPTIONS, InstanceBuilder, ApplicationConfig, HttpAdapterHost, RequestCallers],
      useFactory(
        { httpErrors = true }: GedaModuleOptions,
        builder: InstanceBuilder,
        config: ApplicationConfig,
        host: HttpAdapterHost,
        callers: RequestCallers | null,
      ) {
        const filter = httpErrors ? new MessageErrorsFilter(config, host) : undefined;
        for (const { metatype } of builder.wrappers())
          if (isClass(metatype)) attachEnhancers(metatype, filter, callers ?? undefined);
        markRivals(routesOf(builder.modules, config));
        return httpErrorsFilter(httpErrors, host);
      },
    },
  ];
}

function pluggable(
  provide: symbol | typeof AdaptersRegistrar,
  option: 'beanFactory' | 'adaptersRegistrar',
  known: GedaModuleOptions,
  fallback: () => object,
): Provider {
  if (isClass(known[option])) return { provide, useExisting: known[option] as Type };
  return {
    provide,
    inject: [OPTIONS, InstanceBuilder],
    useFactory: (options: GedaModuleOptions, builder: InstanceBuilder) =>
      builder.obtain<object>(options[option] ?? fallback()),
  };
}

function registryProvider(name: string): Provider {
  return {
    provide: getRegistryToken(name),
    inject: [OPTIONS, BEAN_FACTORY],
    useFactory({ beans, registries }: GedaModuleOptions, beanFactory: BeanFactory) {
      registerBeans(beanFactory, beans);
      const registry = Registries.registry(beanFactory);
      registries?.[name]?.(registry);
      return registry;
    },
  };
}
