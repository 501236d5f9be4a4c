import type { Edit, Place } from './edit.js';

/**
 * A body may reach one cell twice, as when a row stands in two of its fields. The client saw the same value in both, so
 * a field that sends that value back leaves the other's edit alone, and two different edits are refused.
 */
export interface CellEdits {
  /** How many cells have been edited so far. */
  readonly count: number;
  /** What a field starts from: the value that the client saw, where another field has replaced it. */
  startOf(place: Place, current: unknown, end: Edit['end'], creates: boolean): unknown;
  /** Whether a field that began at `start` may go on to store its outcome. `next` is undefined if that is `start` itself. */
  admits(place: Place, start: unknown, next: unknown): boolean;
  /** The items that a list had when the first field came to it. */
  itemsAsStored<Item>(place: Place, items: readonly Item[]): readonly Item[];
  /** What a list is to hold, given what one field has made of its stored items. */
  itemsToHold<Item>(place: Place, items: Item[]): Item[];
  /** Whether a key asks for another link than the one that the first such field found, `linked` being the key of now. */
  relinks(owner: object, relation: string, paths: readonly string[], linked: unknown, key: unknown): boolean;
  isRelinked(owner: object, relation: string): boolean;
  /** For code that writes into a row by itself. Call the result once it has. */
  watch(entity: object): () => void;
}
