import { Inject, Scope, type Type } from '@nestjs/common';
import { ModuleRef, type ModulesContainer } from '@nestjs/core';
import { nestMessages } from '../../errors/nest-messages.js';
import { mistakeAt } from '../../plan/problems.js';
import { type Class, isClass, nameOf } from '../../reflection/classes.js';
import { isObject } from '../../reflection/values.js';
import { metadataOn } from '../metadata.js';

type NestModule = ModulesContainer extends Map<string, infer Module> ? Module : never;
export type Wrapper = NestModule['providers'] extends Map<unknown, infer Provider> ? Provider : never;

/** Gets the one instance of a class from Nest, even while the application is still being put together. */
export class InstanceBuilder {
  constructor(
    readonly modules: ModulesContainer,
    private readonly moduleRef: ModuleRef,
  ) {}

  /** An existing provider is used wherever it stands. Any other class gets its dependencies from this module. */
  async obtain<T extends object>(source: T | Class<T>): Promise<T> {
    if (!isClass(source)) return source;
    const wrapper = this.find(source);
    if (wrapper !== undefined) return (await this.instanceOf(wrapper)) as T;
    this.refuseRequestScope(source);
    return this.moduleRef.create(source as unknown as Type<T>);
  }

  /** `ModuleRef.get` would give a placeholder before the provider is built, whereas injection waits for it. */
  async instanceOf({ token, host }: Wrapper): Promise<object> {
    this.refuseRequestScope(token);
    class Receiver {
      constructor(readonly instance: object) {}
    }
    Inject(token)(Receiver, undefined, 0);
    const hostRef = host?.providers.get(ModuleRef)?.instance as ModuleRef;
    return (await hostRef.create(Receiver)).instance;
  }

  /** The provider of a class, if the application has a finished singleton of it. */
  existing(type: Class): object | undefined {
    const wrapper = this.find(type);
    if (wrapper === undefined) return undefined;
    this.refuseRequestScope(type);
    return wrapper.isTransient ? undefined : (wrapper.instance as object);
  }

  /** Every provider and controller of the application. */
  wrappers(): Wrapper[] {
    return [...this.modules.values()].flatMap(({ providers, controllers }) => [
      ...providers.values(),
      ...(controllers.values() as Iterable<Wrapper>),
    ]);
  }

  refuseRequestScope(token: unknown): void {
    if (!this.isRequestScoped(token)) return;
    throw mistakeAt(isClass(token) ? nameOf(token) : String(token), nestMessages.requestScoped());
  }

  /** Nest's own answer is cached, and wrong until the dependencies are loaded, so this one reads the metadata. */
  isRequestScoped(token: unknown, seen = new Set<unknown>()): boolean {
    if (seen.has(token)) return false;
    seen.add(token);
    const wrapper = this.find(token);
    const type = wrapper ? wrapper.metatype : token;
    const scope = wrapper ? wrapper.scope : metadataOn<{ scope?: Scope }>('scope:options', type)?.scope;
    if (scope === Scope.REQUEST) return true;
    return (wrapper?.inject ?? dependenciesOf(type)).some((dependency) =>
      this.isRequestScoped(tokenOf(dependency), seen),
    );
  }

  /** The last one, as `app.get` has it. */
  private find(token: unknown): Wrapper | undefined {
    return [...this.modules.values()]
      .findLast(({ providers }) => providers.has(token as symbol))
      ?.providers.get(token as symbol);
  }
}

function dependenciesOf(type: unknown): unknown[] {
  const parameters = [...(metadataOn<unknown[]>('design:paramtypes', type) ?? [])];
  for (const { index, param } of metadataOn<{ index: number; param: unknown }[]>('self:paramtypes', type) ??
    []) {
    parameters[index] = param;
  }
  const properties = metadataOn<{ type: unknown }[]>('self:properties_metadata', type) ?? [];
  return [...parameters, ...properties.map((property) => property.type)];
}

function tokenOf(dependency: unknown): unknown {
  if (!isObject(dependency)) return dependency;
  return typeof dependency.forwardRef === 'function'
    ? (dependency.forwardRef as () => unknown)()
    : dependency.token;
}
