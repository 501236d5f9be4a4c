import { type DynamicModule, Module, type Provider, type Type } from '@nestjs/common';
import { listAdapters } from '../../adapters/adapters-repository.js';
import { STORE, storeOf } from '../../mapping/mapping-store.js';
import { isClass } from '../../reflection/classes.js';
import { isObject, toArray } from '../../reflection/values.js';
import { DtoSupport } from '../../support/dto-support.js';
import { isListenerClass } from '../../support/events.js';
import { DEFAULT_REGISTRY } from '../../support/named-registries.js';
import { metadataOn } from '../metadata.js';
import { getRegistryToken, injectedRegistries, OPTIONS, SETUP, STARTUP } from '../tokens.js';
import type {
  GedaFeatureOptions,
  GedaModuleAsyncOptions,
  GedaModuleOptions,
  GedaOptionsFactory,
} from './geda.options.js';
import { InstanceBuilder } from './instance-builder.js';
import { repositoryProviders } from './repository.providers.js';
import { BUILDER, privateProviders, publicProviders } from './root.providers.js';
import type { Startup } from './startup.js';

/** Provides `DtoSupport` and makes `@Transferable` work. Import `forRoot` or `forRootAsync` once; it is global. */
@Module({})
export class GedaModule {
  static forRoot(options: GedaModuleOptions = {}): DynamicModule {
    return root(options, [{ provide: OPTIONS, useFactory: () => options }], []);
  }

  /** Like `forRoot`, with options that come from other providers. */
  static forRootAsync({
    inject,
    useFactory,
    useClass,
    useExisting,
    ...known
  }: GedaModuleAsyncOptions): DynamicModule {
    const source = (useClass ?? useExisting) as Type | undefined;
    const options: Provider = {
      provide: OPTIONS,
      inject: source ? [source] : inject,
      useFactory: async (...injected: never[]) => ({
        ...known,
        ...(await (source
          ? (injected[0] as GedaOptionsFactory).createGedaOptions()
          : useFactory?.(...injected))),
      }),
    };
    const late = [...injectedRegistries].filter(
      (name) => name !== DEFAULT_REGISTRY && !known.registries?.[name],
    );
    return root(known, [options, ...toArray(useClass as Type | undefined)], late.map(lateRegistry));
  }

  /** Adds a feature's beans, adapters and mappings to the root's. It works in lazy modules too. */
  static forFeature(options: GedaFeatureOptions = {}): DynamicModule {
    const registries = Object.keys(options.registries ?? {}).map((name): Provider => ({
      provide: getRegistryToken(name),
      inject: [DtoSupport],
      useFactory: (support: DtoSupport) => support.getRegistry?.(name) ?? support.createRegistry?.(name),
    }));
    const setup: Provider = {
      provide: SETUP,
      inject: [STARTUP, InstanceBuilder],
      useFactory: (startup: Startup, builder: InstanceBuilder) => startup.addFeature(options, builder),
    };
    const exported = [...registries, ...repositoryProviders(options)];
    // A class of its own keeps Nest from taking two features with alike options for one module.
    @Module({})
    class GedaFeatureModule {}
    return {
      module: GedaFeatureModule,
      imports: options.imports,
      providers: [BUILDER, setup, ...exported, ...classProviders(options)],
      exports: exported,
    };
  }
}

function root(known: GedaModuleOptions, options: Provider[], late: Provider[]): DynamicModule {
  const exported = [...publicProviders(known), ...late, ...repositoryProviders(known)];
  return {
    module: GedaModule,
    global: true,
    imports: known.imports,
    providers: [...options, ...exported, ...privateProviders(), ...classProviders(known)],
    exports: exported,
  };
}

/** Makes providers of the classes in the options, so that they get hooks and tests can override them. */
function classProviders(options: GedaModuleOptions): Type[] {
  const listeners = Object.values(options.listeners ?? {}).flatMap((given) =>
    toArray(given).filter(isListenerClass),
  );
  const adapters = listAdapters(options.adapters).map(([, adapter]) => adapter);
  const imported = (options.imports ?? []).flatMap(exportsOf);
  const classes = [...listeners, ...adapters, options.beanFactory, options.adaptersRegistrar].filter(isClass);
  return [...new Set(classes)].filter((type) => !imported.includes(type)) as Type[];
}

function exportsOf(module: unknown): unknown[] {
  if (isObject(module)) return [...toArray(module.exports), ...exportsOf(module.module)];
  return metadataOn<unknown[]>('exports', module) ?? [];
}

/** The name may belong to a feature that has not arrived, or to another application, so its absence shows on use. */
function lateRegistry(name: string): Provider {
  return {
    provide: getRegistryToken(name),
    inject: [DtoSupport],
    useFactory: (support: DtoSupport) =>
      support.getRegistry?.(name) ?? {
        dto: (dto: string) => support.registries.require(name).dto(dto),
        get [STORE]() {
          return storeOf(support.registries.require(name));
        },
      },
  };
}
