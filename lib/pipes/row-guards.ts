import {
  type EntityModel,
  identifiesRow,
  propertyAt,
  type RelationModel,
} from '../entity-model/entity-model.js';
import { keyPartIn, sameKey, textOfKey } from '../entity-model/keys.js';
import { within } from '../errors/fault.js';
import { faults } from '../errors/faults.js';
import type { Fields } from '../reflection/classes.js';
import { isCollection, isObject, isThenable } from '../reflection/values.js';
import type { Matches } from './matching.js';
import type { Place } from './paths.js';
import { Pending } from './pending.js';
import type { Pipe } from './pipe.js';
import type { Run } from './run.js';

// Writes that look right in memory, and that an ORM's save would turn into the loss of a row or of its columns.

/** The keys of some items, each as one value for each of the entity's paths. */
export interface NamedKeys {
  readonly paths: readonly string[];
  readonly keys: readonly (readonly unknown[])[];
}

export function unmatched(
  stored: readonly unknown[],
  matches: Matches,
  shown?: readonly boolean[],
): object[] {
  const matched = new Set(matches);
  return stored.filter((item, at) => isObject(item) && !matched.has(at) && shown?.[at] !== false) as object[];
}

/** The key in one field of a DTO, as the entity would hold it. */
export function sentKeyOf(pipe: Pipe, dto: object, run: Run): unknown {
  const value = pipe.step.field.read(dto);
  const key = value != null && pipe.storedForm ? pipe.storedForm(value, run) : value;
  return key instanceof Pending ? undefined : key;
}

/** Checks a list of nested objects, given the rows that it drops and the keys that matched nothing. */
export function guardChildren(relation: RelationModel, removed: object[], added: NamedKeys, run: Run): void {
  const model = relation.related();
  if (removed.length > 0 && relation.orphans === 'refuse' && removed.some((row) => hasKey(row, model)))
    throw faults.cannotUnlink(model.name);
  const named = added.keys.filter((key) => key.every((part) => part != null));
  if (removed.length > 0) (run.moves ??= new RowMoves()).remove(model, removed);
  if (named.length > 0 && identifiesRow(model, added.paths))
    (run.moves ??= new RowMoves()).add(model, { paths: added.paths, keys: named });
}

/** A list of ids deletes no row, unless the application has told the ORM to delete its orphans. */
export function guardLinks(relation: RelationModel, removed: object[]): void {
  if (removed.length > 0 && relation.dependent && !relation.declaresOrphans)
    throw faults.cannotUnlink(relation.related().name);
}

/** A nested object edits the linked row, so one that names another key would put its values into the wrong row. */
export function guardNestedKey(
  relation: RelationModel,
  pipes: ReadonlyMap<string, Pipe>,
  dto: Fields,
  current: unknown,
  { owner, fresh }: Place,
  run: Run,
): void {
  const model = relation.related();
  for (const pipe of pipes.values()) {
    const { kind, path, name, writes } = pipe.step;
    if ((kind !== 'value' && kind !== 'reference') || !model.primaryKey.includes(path.text)) continue;
    const sent = sentKeyOf(pipe, dto, run);
    if (sent == null) continue;
    const stored = isObject(current) ? keyPartIn(current, model, path.text) : undefined;
    // With no link, a key that is not written would give a copy. That is wanted only of what a new owner holds alone.
    const copies = !writes && !(relation.exclusive && (fresh || !hasKey(owner, relation.holder)));
    if (stored != null ? !sameKey(stored, sent) && !isSpelling(stored, sent, model, path.text) : copies)
      throw within(faults.namesAnotherRow(model.name), name);
  }
}

function isSpelling(stored: unknown, sent: unknown, model: EntityModel, path: string): boolean {
  const column = propertyAt(model, path);
  const isUuid = column?.kind === 'column' && column.type === 'uuid';
  return isUuid && textOfKey(stored).toLowerCase() === textOfKey(sent).toLowerCase();
}

function hasKey(entity: object, model: EntityModel): boolean {
  return model.primaryKey.every((path) => keyPartIn(entity, model, path) != null);
}

/** Notices a row that one list gives up and another names, which would be deleted and made anew. */
export class RowMoves {
  private readonly added = new Set<string>();
  private readonly removed = new Set<string>();
  /** Their keys are worked out only once some key has matched nothing, which is rare. */
  private unread: (readonly [EntityModel, object])[] = [];
  private readonly seen = new Set<object>();

  remove(model: EntityModel, rows: readonly object[]): void {
    for (const row of rows) this.unread.push([model, row]);
    if (this.added.size > 0) this.readRemoved();
  }

  add(model: EntityModel, { paths, keys }: NamedKeys): void {
    this.readRemoved();
    for (const unique of model.uniqueKeys.filter((key) => key.every((path) => paths.includes(path)))) {
      for (const key of keys) {
        const values = unique.map((path) => key[paths.indexOf(path)]);
        this.note(model, unique, values, this.added, this.removed);
      }
    }
  }

  /** What a removed row holds alone goes with it. */
  private readRemoved(): void {
    for (const [model, row] of this.unread) {
      if (this.seen.has(row)) continue;
      this.seen.add(row);
      for (const unique of model.uniqueKeys) {
        const values = unique.map((path) => keyPartIn(row, model, path));
        this.note(model, unique, values, this.removed, this.added);
      }
      for (const property of model.properties.values()) {
        if (property.kind !== 'relation' || !property.exclusive || property.foreignKey) continue;
        const held = property.get ? property.get(row) : (row as Fields)[property.name];
        for (const item of isCollection(held) ? held : [held])
          if (isObject(item) && !isThenable(item)) this.unread.push([property.related(), item]);
      }
    }
    this.unread = [];
  }

  private note(
    model: EntityModel,
    paths: readonly string[],
    key: unknown[],
    own: Set<string>,
    other: Set<string>,
  ): void {
    if (key.some((part) => part == null)) return;
    const token = textOfKey([model.name, paths.join(), ...key]);
    if (other.has(token)) throw faults.movesRow(model.name, key.length > 1 ? key : key[0]);
    own.add(token);
  }
}
