import type { ExtensibleBeanFactory } from '../adapters/adapter.interfaces.js';
import { DefaultBeanFactory } from '../adapters/default-bean-factory.js';
import { getOrCreate } from '../reflection/caches.js';
import { DtoSupport } from './dto-support.js';

interface Resources {
  annotations?: DtoSupport;
  dsl?: DtoSupport;
}

/**
 * Keeps a `DtoSupport` for each scope, such as a plug-in, a lazy module or a `vm` context. Any object is a scope.
 * The static methods serve code that has no facade of its own.
 */
export class GedaFacade {
  private static readonly common = new GedaFacade();
  private readonly scopes = new WeakMap<object, Resources>();

  static getAnnService(scope: object): DtoSupport {
    return GedaFacade.common.getAnnService(scope);
  }

  static getDslService(scope: object): DtoSupport {
    return GedaFacade.common.getDslService(scope);
  }

  static createBeanFactory(scope: object): ExtensibleBeanFactory {
    return GedaFacade.common.createBeanFactory(scope);
  }

  static releaseResources(scope: object): void {
    GedaFacade.common.releaseResources(scope);
  }

  /** The scope's support for decorated classes. */
  getAnnService(scope: object): DtoSupport {
    return (this.resourcesOf(scope).annotations ??= new DtoSupport());
  }

  /** The scope's support for DSL registries. */
  getDslService(scope: object): DtoSupport {
    return (this.resourcesOf(scope).dsl ??= new DtoSupport());
  }

  /** A new bean factory, to pass to the scope's calls or registries. The facade keeps no hold on it. */
  createBeanFactory(_scope: object): ExtensibleBeanFactory {
    return new DefaultBeanFactory();
  }

  /** Forgets the scope's supports, so that they and the classes they know can be collected. */
  releaseResources(scope: object): void {
    this.scopes.delete(scope);
  }

  private resourcesOf(scope: object): Resources {
    return getOrCreate(this.scopes, scope, (): Resources => ({}));
  }
}
