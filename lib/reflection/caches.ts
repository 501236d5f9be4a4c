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
const MOST_RECENT = 200;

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

/** Keeps values under texts that callers have a say in, and so starts anew once an owner has many. */
export class RecentValues<Owner extends object, V> {
  private readonly byOwner = new WeakMap<Owner, Map<string, V>>();

  get(owner: Owner, key: string, create: () => V, isValid?: (value: V) => boolean): V {
    const values = getOrCreate(this.byOwner, owner, () => new Map<string, V>());
    const known = values.get(key);
    if (known !== undefined && (isValid?.(known) ?? true)) return known;
    if (values.size >= MOST_RECENT) values.clear();
    const value = create();
    values.set(key, value);
    return value;
  }
}

/** Keeps one value for each class of object. */
export class ClassCache<V> {
  /** The first constructor seen and its value, for the inline caches of generated code. */
  firstType: unknown = NO_KEY;
  first: V | undefined = undefined;
  private readonly byClass = new WeakMap<Class, V>();
  /** The same values, under the constructors of objects that were seen. */
  private readonly seen = new WeakMap<object, V>();

  /** `pins` says which class may become that first entry, which keeps it alive for as long as the cache. */
  constructor(
    private readonly create: (type: Class) => V,
    private readonly pins: (type: Class) => boolean = () => true,
  ) {}

  forClass(type: Class): V {
    return getOrCreate(this.byClass, type, () => this.create(type));
  }

  forObject(object: object): V {
    return this.find(object.constructor) ?? this.learn(object);
  }

  /** The value for a constructor, if `forObject` has seen one of its objects. */
  find(type: unknown): V | undefined {
    return type === this.firstType ? this.first : this.seen.get(type as object);
  }

  private learn(object: object): V {
    const local = classOf(object);
    const value = this.forClass(local);
    const type: unknown = object.constructor;
    if (typeof type === 'function' && type.prototype === Object.getPrototypeOf(object)) {
      this.seen.set(type, value);
      if (this.first === undefined && this.pins(local)) [this.firstType, this.first] = [type, value];
    }
    return value;
  }
}
