import { Inject, Injectable } from '@nestjs/common';
import { isClass } from '../../reflection/classes.js';
import { STARTUP } from '../tokens.js';

const ADAPTER_KEY = 'nestjs-geda:adapter-key';
const REGISTRATION = Symbol.for('nestjs-geda.adapter-registration');

export interface AdapterHost {
  adopt(key: string, adapter: object): void;
}

/** Marks a provider as a converter, retriever or matcher, which registers itself under `key`. */
export function GedaAdapter(key: string): ClassDecorator {
  return (target) => {
    if (!Reflect.hasOwnMetadata('scope:options', target)) Injectable()(target);
    Reflect.defineMetadata(ADAPTER_KEY, key, target);
    // Injection reaches the providers of lazy modules too, which get no lifecycle hooks.
    Object.defineProperty(target.prototype, REGISTRATION, {
      configurable: true,
      set(this: object, host: Partial<AdapterHost>) {
        if (adapterKeyOf(this.constructor) === key) host.adopt?.(key, this);
      },
    });
    Inject(STARTUP)(target.prototype as object, REGISTRATION);
  };
}

/** A subclass is another adapter, so it does not inherit the key. */
export function adapterKeyOf(type: unknown): string | undefined {
  return isClass(type) ? (Reflect.getOwnMetadata(ADAPTER_KEY, type) as string | undefined) : undefined;
}
