import { type EntityModel, isToMany, propertyAt } from '../../entity-model/entity-model.js';
import { type ColumnWriter, writersOf } from '../../entity-model/foreign-keys.js';
import { keyPartIn, textOfKey } from '../../entity-model/keys.js';
import { rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import { getOrCreate } from '../../reflection/caches.js';
import { groupBy } from '../../reflection/lists.js';
import { isObject } from '../../reflection/values.js';
import { keptValue } from '../changes/kept-value.js';
import type { RowChanges, RowWrite } from '../changes/row-changes.js';
import type { StoredRow } from '../changes/stored-graph.js';

// Which rows may stand in the way of others until they are stored. An ORM need not know of a unique index, and can
// say nothing of a partial one, so this goes by the values alone.

/** A stored row that gives up a value which another row takes. Without `write`, it is about to be deleted. */
export interface RowInTheWay {
  readonly stored: StoredRow;
  readonly write: RowWrite | undefined;
  /** The columns and links whose values another row takes. */
  readonly wanted: readonly RowProperty[];
}

/** `withRemoved` counts the rows that are deleted, for when that cannot come first. */
export function rowsInTheWay({ rows, removals }: RowChanges, withRemoved: boolean): RowInTheWay[] {
  const written = [...rows.values()].filter(({ isChanged }) => isChanged);
  const removed = withRemoved ? removals.filter(({ softly }) => !softly).map(({ row }) => row) : [];
  if (written.length + removed.length < 2) return [];
  const removedIn = groupBy(removed, ({ model }) => model.table);
  return [...groupBy(written, ({ model }) => model.table)].flatMap(([table, all]) => {
    const [updated, deleted] = [all.filter(({ stored }) => stored), removedIn.get(table) ?? []];
    if (all.length + deleted.length < 2 || updated.length + deleted.length === 0) return [];
    const values = new NewValues(all);
    return [
      ...updated.flatMap((write) => updatedInTheWay(write, values) ?? []),
      ...deleted.flatMap((stored) => {
        const wanted = cellsOfRow(stored.model).filter((member) => values.takes(stored, member));
        return wanted.length > 0 ? { stored, write: undefined, wanted } : [];
      }),
    ];
  });
}

function updatedInTheWay(write: RowWrite, values: NewValues): RowInTheWay | undefined {
  const stored = write.stored as StoredRow;
  const changed = changedIn(write);
  const wanted = changed.filter((member) => values.takes(stored, member) || values.leavesToDefault(member));
  // A row also leaves an index by another of its columns, or by a flag that a partial index has in its condition.
  const leaves = (): boolean =>
    changed.some((member) => !isNumber(member) || values.keeps(stored, member)) &&
    cellsOfRow(stored.model).some((member) => !changed.includes(member) && values.takes(stored, member));
  return wanted.length > 0 || leaves() ? { stored, write, wanted } : undefined;
}

/** What the written rows of one table get. */
class NewValues {
  private readonly set = new Set<string>();
  private readonly kept = new Map<string, Set<string | undefined>>();
  private readonly inserted: readonly RowWrite[];

  constructor(private readonly rows: readonly RowWrite[]) {
    this.inserted = rows.filter(({ stored }) => !stored);
    for (const row of rows)
      for (const member of changedIn(row)) {
        const token = tokenOf(row.valueBy(writersOf(row.model, member)));
        // All the new rows of a list get the same parent.
        if (token === undefined || (!row.stored && isLinkToParent(row, member))) continue;
        for (const writer of writersOf(row.model, member)) this.set.add(`${writer.member.path} ${token}`);
      }
  }

  takes(stored: StoredRow, member: RowProperty): boolean {
    const token = tokenOf(storedValue(stored, member));
    return token !== undefined && this.set.has(`${member.path} ${token}`);
  }

  leavesToDefault({ property, path }: RowProperty): boolean {
    const isLeft = (row: RowWrite): boolean => !changedIn(row).some((it) => it.path === path);
    return property.kind === 'column' && property.hasDefault && this.inserted.some(isLeft);
  }

  keeps(stored: StoredRow, member: RowProperty): boolean {
    const tokensOf = (): Set<string | undefined> =>
      new Set(this.rows.map((row) => tokenOf(row.valueBy(writersOf(stored.model, member)))));
    return getOrCreate(this.kept, member.path, tokensOf).has(tokenOf(storedValue(stored, member)));
  }
}

export function changedIn({ columns, links }: RowWrite): RowProperty[] {
  return [...columns.keys(), ...links.keys()];
}

export function cellsOfRow(model: EntityModel): RowProperty[] {
  const { columns, links } = rowPropertiesOf(model);
  return [...columns, ...links];
}

/** Whether a member is the link to a parent that has a list of such rows, or the column of that link. */
export function isLinkToParent({ via, model }: RowWrite, member: RowProperty): boolean {
  const list = via && propertyAt(via.row.model, via.path);
  return (
    isToMany(list) && list.exclusive && writersOf(model, member).some((it) => it.member.path === list.inverse)
  );
}

/** What a column held when the row was loaded. A link stands for the first part of its key. */
export function storedValue({ model, values, linked, links }: StoredRow, member: RowProperty): unknown {
  const members = rowPropertiesOf(model);
  const heldBy = ({ member: writer, part }: ColumnWriter): unknown => {
    if (part === undefined) return keptValue(values[members.columns.indexOf(writer)]);
    const at = members.links.indexOf(writer);
    const target = linked[at];
    return isObject(target) ? keyPartIn(target, writer.property.related(), part) : links[at];
  };
  return writersOf(model, member)
    .map(heldBy)
    .find((value) => value !== undefined);
}

function isNumber({ property }: RowProperty): boolean {
  return property.kind === 'column' && ['integer', 'decimal', 'float'].includes(property.type);
}

/** An index may ignore the case of letters, their accents, spaces at the end, and how a decimal is spelt. */
function tokenOf(value: unknown): string | undefined {
  if (value == null) return undefined;
  const text = textOfKey(value).trim();
  return text !== '' && Number.isFinite(Number(text))
    ? String(Number(text))
    : text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
}
