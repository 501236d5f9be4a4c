import { type Class, classOf } from './classes.js';

interface Store<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

export function getOrCreate<K, V>(store: Store<K, V>, key: K, create: () => V): V {
  let value = store.get(key);
  if (value === undefined) store.set(key, (value = create()));
  return value;
}

interface Node<V> {
  value?: V;
  next?: WeakMap<object, Node<V>>;
}

const NO_KEY = {};

/** A cache under several keys, whose entry lives only while all of them do. */
export class WeakTable<V> {
  private readonly root: Node<V> = {};

  getOrCreate(keys: readonly (object | undefined)[], create: () => V): V {
    let node = this.root;
    for (const key of keys)
      node = getOrCreate((node.next ??= new WeakMap()), key ?? NO_KEY, (): Node<V> => ({}));
    return (node.value ??= create());
  }
}

/** Keeps one value for each class of object. */
export class ClassCache<V> {
  /** The first constructor seen and its value, for the inline caches of generated code. */
  firstType: unknown = NO_KEY;
  first: V | undefined = undefined;
  private readonly all = new WeakMap<object, V>();

  /** `pins` allows that first entry, which keeps one class alive for as long as the cache. */
  constructor(
    private readonly create: (type: Class) => V,
    private readonly pins: boolean,
  ) {}

  forClass(type: Class): V {
    return this.all.get(type) ?? getOrCreate(this.all, type, () => this.create(type));
  }

  forObject(object: object): V {
    const type: unknown = object.constructor;
    if (type === this.firstType) return this.first as V;
    return (
      (this.pins && this.first === undefined ? undefined : this.all.get(type as object)) ?? this.learn(object)
    );
  }

  private learn(object: object): V {
    const value = this.forClass(classOf(object));
    const type: unknown = object.constructor;
    if (typeof type === 'function' && type.prototype === Object.getPrototypeOf(object)) {
      this.all.set(type, value);
      if (this.pins && this.first === undefined) [this.firstType, this.first] = [type, value];
    }
    return value;
  }
}
