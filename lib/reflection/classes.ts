/** A class, abstract or not, whose instances are `T`. */
export type Class<T = object> = abstract new (...args: never[]) => T;

/** A class, or a function that returns it. The function lets files import each other. */
export type ClassRef<T = object> = Class<T> | (() => Class<T>);

export type Fields = Record<string, unknown>;

const BUILT_INS = new Map<string, unknown>(
  [Object, Array, Map, Set, Date, Promise, String, Number, Boolean, BigInt].map((type) => [type.name, type]),
);

/** Arrow functions have no prototype, which tells a thunk from a class. */
function isThunk(value: unknown): value is () => unknown {
  return typeof value === 'function' && value.prototype === undefined;
}

export function unwrap<T>(ref: T | (() => T)): T {
  return isThunk(ref) ? ref() : ref;
}

export function isClass(value: unknown): value is Class {
  return typeof value === 'function' && !isThunk(value);
}

/** Gives this realm's built-in class for another realm's, and any other class as it is. */
export function localClass<T extends { readonly name: string }>(type: T): T {
  const local = BUILT_INS.get(type.name);
  if (local === undefined || local === type) return type;
  return Function.prototype.toString.call(type).includes('[native code]') ? (local as T) : type;
}

/** Goes by the prototype, since data can carry a `constructor` key of its own. */
export function classOf(value: object): Class {
  const type: unknown = (Object.getPrototypeOf(value) as object | null)?.constructor;
  return isClass(type) ? localClass(type) : Object;
}

/** The class and its ancestors, nearest first, without `Object`. */
export function lineage(type: Class): Class[] {
  const classes: Class[] = [];
  let prototype = type.prototype as object | null;
  for (; prototype !== null; prototype = Object.getPrototypeOf(prototype) as object | null) {
    const own: unknown = Object.hasOwn(prototype, 'constructor') ? prototype.constructor : undefined;
    if (isClass(own) && localClass(own) !== Object) classes.push(localClass(own));
  }
  return classes[0] === type || localClass(type) !== type || type === Object ? classes : [type, ...classes];
}

export function inherits(type: Class, ancestor: Class): boolean {
  return type === ancestor || lineage(type).includes(ancestor);
}

export function nameOf(type: { readonly name: string } | undefined): string {
  return type?.name || 'an unnamed class';
}

export function instantiate<T>(type: Class<T>): T {
  return new (type as unknown as new () => T)();
}
