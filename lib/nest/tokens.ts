import { Inject } from '@nestjs/common';
import { usageErrors } from '../errors/usage-messages.js';
import { type Class, isClass, nameOf } from '../reflection/classes.js';
import { describe } from '../reflection/values.js';
import { DEFAULT_REGISTRY } from '../support/named-registries.js';

// Nest quotes a token that it cannot resolve, so these say what is missing.
export const INTERCEPTOR = Symbol.for('TransferInterceptor, which GedaModule.forRoot() provides');
export const SUPPORT = Symbol.for('DtoSupport, which GedaModule.forRoot() provides');
export const STARTUP = Symbol.for('the root of GedaModule, which GedaModule.forRoot() provides');

export const OPTIONS = Symbol.for('nestjs-geda.options');
export const SETUP = Symbol.for('nestjs-geda.setup');

/** The injection token of the bean factory, for `overrideProvider` and `inject`. */
export const BEAN_FACTORY: unique symbol = Symbol.for('nestjs-geda.bean-factory');

/** `forRootAsync` learns its registries' names too late to provide them, so it provides the ones that are asked for. */
export const injectedRegistries = new Set<string>();

/** The injection token of a DSL registry, for `overrideProvider` and `inject`. */
export function getRegistryToken(name: string = DEFAULT_REGISTRY): symbol {
  return Symbol.for(`nestjs-geda registry "${name}"`);
}

/** Injects the application's bean factory. */
export function InjectBeanFactory(): PropertyDecorator & ParameterDecorator {
  return Inject(BEAN_FACTORY);
}

/** Injects a DSL registry. Default: the one named `'default'`. */
export function InjectRegistry(name: string = DEFAULT_REGISTRY): PropertyDecorator & ParameterDecorator {
  injectedRegistries.add(name);
  return Inject(getRegistryToken(name));
}

const REPOSITORY_TOKEN = Symbol.for('nestjs-geda.repository-token');

/** The injection token of a DTO's repository, for `overrideProvider` and `inject`. */
export function getDtoRepositoryToken(dto: Class): symbol {
  if (!isClass(dto)) throw usageErrors.notARepositoryDto(describe(dto));
  // It is kept on the class, since two classes may share a name.
  if (!Object.hasOwn(dto, REPOSITORY_TOKEN)) {
    const value = Symbol(
      `the DtoRepository that GedaModule.forFeature({ repositories: [${nameOf(dto)}] }) provides`,
    );
    Object.defineProperty(dto, REPOSITORY_TOKEN, { value });
  }
  return Reflect.get(dto, REPOSITORY_TOKEN) as symbol;
}

/** Injects the `DtoRepository` of a DTO that is listed under `repositories`. */
export function InjectDtoRepository(dto: Class): PropertyDecorator & ParameterDecorator {
  return Inject(getDtoRepositoryToken(dto));
}
