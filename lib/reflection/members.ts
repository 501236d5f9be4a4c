import { type Class, instantiate, isClass, lineage, localClass } from './classes.js';

/** Finds what the class, short of `Object`, defines under a name on its prototype chain. */
export function findMember(type: Class, name: string): PropertyDescriptor | undefined {
  for (const owner of lineage(type)) {
    const member = Object.getOwnPropertyDescriptor(owner.prototype, name);
    if (member !== undefined) return member;
  }
  return undefined;
}

/** Reads `reflect-metadata` where the application has loaded it. */
export function metadataOf(key: string, target: object, name: string | symbol): unknown {
  const reflect = Reflect as { getMetadata?(key: string, target: object, name: string | symbol): unknown };
  return reflect.getMetadata?.(key, target, name);
}

/** The type that `emitDecoratorMetadata` recorded for a property, if any. */
export function declaredType(owner: Class | undefined, name: string): Class | undefined {
  const type = owner && metadataOf('design:type', owner.prototype as object, name);
  return isClass(type) ? localClass(type) : undefined;
}

/** A throwaway instance, or nothing where the constructor needs arguments. */
export function sampleOf(type: Class): Record<string, unknown> | undefined {
  try {
    return instantiate(type) as Record<string, unknown>;
  } catch {
    return undefined;
  }
}

/** The fields and accessors that a class shows at run time. A field with no initial value may leave no trace. */
export function revealedProperties(type: Class): Set<string> {
  const names = new Set(Object.keys(sampleOf(type) ?? {}));
  for (const owner of lineage(type).reverse()) {
    for (const [name, member] of Object.entries(Object.getOwnPropertyDescriptors(owner.prototype))) {
      if (!('value' in member)) names.add(name);
    }
  }
  return names;
}
