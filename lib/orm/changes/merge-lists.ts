/**
 * Adds what a second field has done to a stored list to what the first has done. Gives undefined if they have put
 * different items in the place of the same one.
 */
export function mergeLists(
  stored: readonly unknown[],
  first: readonly unknown[],
  second: readonly unknown[],
  isSame: (one: unknown, other: unknown) => boolean,
): unknown[] | undefined {
  const [one, other] = [first, second].map((items) => differenceOf(stored, items));
  const unmatched = [...one.added];
  const added = other.added.filter((item) => {
    const at = unmatched.findIndex((it) => isSame(it, item));
    return at < 0 || unmatched.splice(at, 1).length === 0;
  });
  const removesAlike = [...one.removed].some((item) => other.removed.has(item));
  if (removesAlike && added.length + unmatched.length > 0 && one.added.length * other.added.length > 0)
    return undefined;
  return [...first.filter((item) => !other.removed.has(item)), ...added];
}

function differenceOf(
  stored: readonly unknown[],
  items: readonly unknown[],
): { added: unknown[]; removed: Set<unknown> } {
  const removed = new Set(stored);
  return { added: items.filter((item) => !removed.delete(item)), removed };
}
