/** Gives a function that makes some own properties what they are now, or absent, without calling a setter. */
export function rememberProperties(target: object, names: readonly string[]): () => void {
  const descriptors = names.map((name) => Object.getOwnPropertyDescriptor(target, name));
  return () =>
    descriptors.forEach((descriptor, index) => {
      if (descriptor === undefined) Reflect.deleteProperty(target, names[index]);
      else Object.defineProperty(target, names[index], descriptor);
    });
}
