import { type Class, lineage, unwrap } from '../reflection/classes.js';
import { isArray, isObject } from '../reflection/values.js';

/** What a decorator has left on a class or a method. Anything else has nothing. */
export function metadataOn<T>(key: string, target: unknown): T | undefined {
  return isObject(target) || typeof target === 'function'
    ? (Reflect.getMetadata(key, target) as T | undefined)
    : undefined;
}

/** What one decorator has recorded of the methods of each class. */
export class MethodRecords<T> {
  constructor(private readonly key: string) {}

  add(prototype: object, record: T): void {
    Reflect.defineMetadata(this.key, [...this.own(prototype), record], prototype);
  }

  /** A class's records and those that it inherits, the nearest first. */
  of(type: Class): T[] {
    return lineage(type).flatMap((owner) => this.own(owner.prototype as object));
  }

  private own(prototype: object): T[] {
    return (Reflect.getOwnMetadata(this.key, prototype) as T[] | undefined) ?? [];
  }
}

/** The class in a decorator's `Dto` or `[Dto]`, either of which a function may give. */
export function withoutBrackets(ref: unknown): unknown {
  const given = unwrap(ref);
  return isArray(given) && given.length === 1 ? given[0] : given;
}
