export const make = <T extends object>(type: new () => T, fields: Partial<T> = {}): T =>
  Object.assign(new type(), fields);

export const json = (value) => JSON.parse(JSON.stringify(value));

export function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}

export const rejectionOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('Nothing was rejected')),
    (error) => error,
  );

export const tick = () => new Promise((resolve) => setImmediate(resolve));

export function deferred() {
  const parts: any = {};
  parts.promise = new Promise((resolve, reject) => Object.assign(parts, { resolve, reject }));
  return parts;
}

/** A retriever over some entities, which lists the keys of each call. */
export function retrieverOf(entities, { async = false } = {}) {
  const answer = (value) => (async ? Promise.resolve(value) : value);
  const find = (type, key) =>
    entities.find((entity) => entity.id === key && (!type || entity instanceof type));
  const calls = [];
  return {
    calls,
    retrieveByPrimaryKey: (_interface, type, key) => answer(find(type, key)),
    retrieveByPrimaryKeys(_interface, type, keys) {
      calls.push(keys);
      return answer(new Map(keys.map((key) => [key, find(type, key)]).filter(([, entity]) => entity)));
    },
  };
}

/** Every object that a root reaches, with its content in order. Two are equal only if identities are too. */
export function fingerprint(root) {
  const found = new Map();
  const visit = (value) => {
    if (typeof value !== 'object' || value === null || found.has(value)) return;
    const content =
      value instanceof Set ? [...value] : [...(value instanceof Map ? value : Object.entries(value))].flat();
    found.set(value, value instanceof Date ? [value.getTime()] : content);
    content.forEach(visit);
  };
  visit(root);
  const objects = [...found].flat(2);
  return { isStill: () => sameList(objects, fingerprint(root).objects), objects };
}

const sameList = (a, b) => a.length === b.length && a.every((item, index) => Object.is(item, b[index]));

export function deepFreeze(root) {
  for (const value of fingerprint(root).objects) Object.freeze(value);
  return root;
}

/** Has an object's method tell a listener of each call, as an application's wrapper would. Gives the undo. */
export function wrapMethod(owner, name, listener) {
  const [method, own] = [owner[name].bind(owner), Object.getOwnPropertyDescriptor(owner, name)];
  owner[name] = (...args) => (listener(), method(...args));
  return () => void (own ? Object.defineProperty(owner, name, own) : delete owner[name]);
}
