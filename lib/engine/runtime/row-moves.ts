import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { keyPartIn, type KeyValues, textOfKey } from '../../entity-model/keys.js';
import { failures } from '../../errors/transfer-messages.js';
import { getOrCreate } from '../../reflection/caches.js';
import type { Fields } from '../../reflection/classes.js';
import { addNew } from '../../reflection/lists.js';
import { isCollection, isObject, isThenable } from '../../reflection/values.js';

/** The keys of some items, each as one value for each of the entity's paths. */
export interface NamedKeys {
  readonly paths: readonly string[];
  readonly keys: readonly KeyValues[];
}

/**
 * Notices a row that one list gives up and another names, which saving would delete or unlink. Keys are worked out
 * only once a write has done both, which is rare.
 */
export class RowMoves {
  private readonly removals: (readonly [EntityModel, object])[] = [];
  private readonly additions: (readonly [EntityModel, () => NamedKeys])[] = [];
  private seen: { removed: Set<string>; added: Set<string>; rows: Set<object> } | undefined = undefined;
  private owners: Map<string, object> | undefined = undefined;

  remove(model: EntityModel, rows: readonly object[]): void {
    for (const row of rows) this.removals.push([model, row]);
    this.compare();
  }

  add(model: EntityModel, keys: () => NamedKeys): void {
    this.additions.push([model, keys]);
    this.compare();
  }

  /** A row that can be in only one list is not given to two. */
  give({ holder, name }: RelationModel, key: readonly unknown[], owner: object): void {
    const token = textOfKey([holder.name, name, ...key]);
    if (getOrCreate((this.owners ??= new Map<string, object>()), token, () => owner) !== owner)
      throw failures.duplicateKey(key.length > 1 ? key : key[0]);
  }

  private compare(): void {
    if (this.seen === undefined && (this.removals.length === 0 || this.additions.length === 0)) return;
    const { removed, added, rows } = (this.seen ??= {
      removed: new Set(),
      added: new Set(),
      rows: new Set(),
    });
    for (const [model, named] of this.additions.splice(0)) {
      const { paths, keys } = named();
      for (const unique of model.uniqueKeys.filter((key) => key.every((path) => paths.includes(path))))
        for (const key of keys) note(model, unique, (path) => key[paths.indexOf(path)], added, removed);
    }
    if (added.size === 0) return;
    for (const [model, row] of this.removals) {
      if (!addNew(rows, row)) continue;
      for (const unique of model.uniqueKeys)
        note(model, unique, (path) => keyPartIn(row, model, path), removed, added);
      for (const held of heldAlone(model, row)) this.removals.push(held);
    }
    this.removals.length = 0;
  }
}

function note(
  model: EntityModel,
  paths: readonly string[],
  partAt: (path: string) => unknown,
  own: Set<string>,
  other: Set<string>,
): void {
  const key = paths.map(partAt);
  if (key.some((part) => part == null)) return;
  const token = textOfKey([model.name, paths.join(), ...key]);
  if (other.has(token)) throw failures.movesRow(model.name, key.length > 1 ? key : key[0]);
  own.add(token);
}

/** What a removed row holds alone goes with it. */
function heldAlone(model: EntityModel, row: object): (readonly [EntityModel, object])[] {
  return [...model.properties.values()].flatMap((property) => {
    if (property.kind !== 'relation' || !property.exclusive || property.foreignKey) return [];
    const held = property.get ? property.get(row) : (row as Fields)[property.name];
    return [...(isCollection(held) ? held : [held])]
      .filter((item) => isObject(item) && !isThenable(item))
      .map((item) => [property.related(), item as object] as const);
  });
}
